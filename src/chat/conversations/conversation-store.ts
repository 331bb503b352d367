import type { Layout } from '../../prompt/input.ts';
import type { RequestShape } from '../../prompt/ledger/forecast.ts';
import type { LedgerRow } from '../../prompt/ledger/ledger.ts';
import type { Source } from '../../prompt/source.ts';
import type { Connection } from '../../storage/connection.ts';
import { isRunning, THIS_PROCESS } from '../../storage/owner.ts';
import { Store } from '../../storage/store.ts';
import type { Choices } from '../../workspace/contexts/scope.ts';
import type { Conversation } from '../chat.ts';
import type { Turn } from '../turn.ts';
import { CONVERSATION_MIGRATIONS } from './schema.ts';

/** A passage that an answer cited, kept so that later turns can send it with that answer. */
export interface KeptSource extends Source {
  /** It came from an attachment, so it stays although no active context holds it. */
  readonly attached?: boolean;
}

/** What a turn leaves for the prompts that follow it. */
export interface TurnMemory {
  readonly layout: Layout;
  readonly request: RequestShape;
}

/** The parts of a turn that the transcript does not show. */
export interface Backstage {
  readonly ledger?: readonly LedgerRow[];
  readonly kept?: readonly KeptSource[];
  readonly memory?: TurnMemory;
  /** Set when an identical request may reuse the answer. */
  readonly requestHash?: string;
}

export interface PastTurn extends Pick<Turn, 'traceId' | 'question' | 'answer' | 'answeredBy'> {
  readonly kept: readonly KeptSource[];
}

export interface TurnOrigin {
  readonly title: string;
  readonly folders: readonly string[];
  /** For a new conversation. */
  readonly choices: Choices;
  readonly replaces?: string;
}

/** A window with no folder open has conversations too. */
const folderKeys = (folders: readonly string[]): string => JSON.stringify(folders.length > 0 ? folders : ['']);
const IN_FOLDERS = 'SELECT conversation_id FROM conversation_folders WHERE folder IN (SELECT value FROM json_each(?))';

/** Conversations and their turns. A conversation shows in every window that has one of its folders open. */
export class ConversationStore {
  readonly #store: Store;

  constructor(file: string, report: (message: string) => void) {
    this.#store = new Store({ file, holds: 'conversations', migrations: CONVERSATION_MIGRATIONS, report });
  }

  list(folders: readonly string[]): Conversation[] {
    const sql = `SELECT id, title, updated_at AS updatedAt FROM conversations WHERE id IN (${IN_FOLDERS})
      ORDER BY updated_at DESC, rowid DESC`;
    return this.#store.read((db) => db.all<Conversation>(sql, folderKeys(folders))).map((row) => ({ ...row }));
  }

  find(id: string): { readonly title: string; readonly choices: Choices } | undefined {
    const row = this.#store.read((db) =>
      db.get<{ title: string; choices: string }>('SELECT title, choices FROM conversations WHERE id = ?', id),
    );
    return row && { title: row.title, choices: JSON.parse(row.choices) };
  }

  rename(id: string, title: string): void {
    this.#store.write((db) => db.run('UPDATE conversations SET title = ? WHERE id = ?', title, id));
  }

  setChoices(id: string, choices: Choices): void {
    this.#store.write((db) => db.run('UPDATE conversations SET choices = ? WHERE id = ?', JSON.stringify(choices), id));
  }

  delete(id: string): void {
    this.#store.write((db) => db.run('DELETE FROM conversations WHERE id = ?', id));
    // Until a checkpoint, the log file would still hold the deleted text.
    this.#store.read((db) => db.exec('PRAGMA wal_checkpoint(TRUNCATE)'));
  }

  /** Adds a turn, and its conversation if that is new, in one transaction. */
  add(turn: Turn, { title, folders, choices, replaces }: TurnOrigin): void {
    this.#store.write((db) => {
      db.run(
        `INSERT INTO conversations (id, title, updated_at, choices) VALUES (?, ?, ?, ?)
         ON CONFLICT (id) DO UPDATE SET title = excluded.title, updated_at = excluded.updated_at`,
        turn.conversationId,
        title,
        turn.startedAt,
        JSON.stringify(choices),
      );
      db.run(
        'INSERT OR IGNORE INTO conversation_folders SELECT value, ? FROM json_each(?)',
        turn.conversationId,
        folderKeys(folders),
      );
      if (replaces) db.run('DELETE FROM turns WHERE trace_id = ?', replaces);
      const sql = 'INSERT INTO turns (trace_id, conversation_id, owner, question) VALUES (?, ?, ?, ?)';
      db.run(sql, turn.traceId, turn.conversationId, THIS_PROCESS, turn.question);
      writeTurn(db, turn, {});
    });
  }

  /** What `backstage` leaves out stays as it was. */
  update(turn: Turn, backstage: Backstage = {}): void {
    this.#store.write((db) => writeTurn(db, turn, backstage));
  }

  /** Oldest first. A turn whose process has died reads `aborted`. */
  turns(conversationId: string): Turn[] {
    type Row = Pick<Turn, 'traceId' | 'question' | 'answer' | 'answeredBy'> & { owner: string; details: string };
    const sql = `SELECT trace_id AS traceId, question, answer, answered_by AS answeredBy, owner, details
      FROM turns WHERE conversation_id = ? ORDER BY position`;
    return this.#store
      .read((db) => db.all<Row>(sql, conversationId))
      .map(({ owner, details, ...columns }) => {
        const turn: Turn = { ...JSON.parse(details), ...columns, conversationId };
        return turn.status === 'pending' && !isRunning(owner) ? aborted(turn) : turn;
      });
  }

  /** Oldest first, with only what a prompt needs. */
  past(conversationId: string): PastTurn[] {
    const sql = `SELECT trace_id AS traceId, question, answer, answered_by AS answeredBy, kept
      FROM turns WHERE conversation_id = ? ORDER BY position`;
    return this.#store
      .read((db) => db.all<Omit<PastTurn, 'kept'> & { kept: string }>(sql, conversationId))
      .map((row) => ({ ...row, kept: JSON.parse(row.kept) }));
  }

  /** The memory of the conversation's latest turn that has one. */
  memory(conversationId: string): TurnMemory | undefined {
    const sql =
      'SELECT memory FROM turns WHERE conversation_id = ? AND memory IS NOT NULL ORDER BY position DESC LIMIT 1';
    const row = this.#store.read((db) => db.get<{ memory: string }>(sql, conversationId));
    return row && JSON.parse(row.memory);
  }

  ledger(traceId: string): LedgerRow[] {
    const row = this.#store.read((db) =>
      db.get<{ ledger: string }>('SELECT ledger FROM turns WHERE trace_id = ?', traceId),
    );
    return row ? JSON.parse(row.ledger) : [];
  }

  answerTo(requestHash: string): string | undefined {
    const sql = 'SELECT answer FROM turns WHERE request_hash = ? ORDER BY position DESC LIMIT 1';
    return this.#store.read((db) => db.get<{ answer: string }>(sql, requestHash))?.answer;
  }

  close(): void {
    this.#store.close();
  }
}

function writeTurn(db: Connection, turn: Turn, { ledger, kept, memory, requestHash }: Backstage): void {
  const { traceId, conversationId, question, answer, answeredBy, ...details } = turn;
  const json = (value: unknown): string | null => (value === undefined ? null : JSON.stringify(value));
  db.run(
    `UPDATE turns SET answer = ?, answered_by = ?, details = ?, ledger = coalesce(?, ledger), kept = coalesce(?, kept),
       memory = coalesce(?, memory), request_hash = coalesce(?, request_hash)
     WHERE trace_id = ?`,
    answer,
    answeredBy,
    json(details),
    json(ledger),
    json(kept),
    json(memory),
    requestHash ?? null,
    traceId,
  );
}

function aborted(turn: Turn): Turn {
  const toolUses = turn.toolUses.map((use) =>
    use.status === 'pending' ? { ...use, status: 'aborted' as const } : use,
  );
  return { ...turn, status: 'aborted', waiting: undefined, toolUses };
}
