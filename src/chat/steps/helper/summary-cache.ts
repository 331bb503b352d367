import { Store } from '../../../storage/store.ts';

/** Far more long documents than anyone keeps pinned. */
const SUMMARIES_KEPT = 200;

const MIGRATIONS = ['CREATE TABLE summaries (key TEXT NOT NULL UNIQUE, text TEXT NOT NULL)'];

/** The helper model's summaries, by a hash of what was summarised and by which model. */
export class SummaryCache {
  readonly #store: Store;

  constructor(file: string, report: (message: string) => void) {
    this.#store = new Store({ file, holds: 'summaries', migrations: MIGRATIONS, report });
  }

  get(key: string): string | undefined {
    return this.#store.read((db) => db.get<{ text: string }>('SELECT text FROM summaries WHERE key = ?', key))?.text;
  }

  set(key: string, text: string): void {
    this.#store.write((db) => {
      db.run('INSERT OR REPLACE INTO summaries VALUES (?, ?)', key, text);
      db.run('DELETE FROM summaries WHERE rowid <= (SELECT max(rowid) FROM summaries) - ?', SUMMARIES_KEPT);
    });
  }

  close(): void {
    this.#store.close();
  }
}
