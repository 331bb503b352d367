/** A small store for the tests of storage. */
import { join } from 'node:path';
import { Store, type StoreOptions } from '../../../src/storage/store.ts';
import { makeFolder } from '../../support/files.ts';

export const FORMATS = [
  'CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT NOT NULL)',
  "ALTER TABLE notes ADD COLUMN tag TEXT NOT NULL DEFAULT 'none'",
  'CREATE TABLE labels (name TEXT)',
];

export function newFile(): string {
  return join(makeFolder(), 'storage', 'notes.db');
}

export function openNotes(file: string, options: Partial<StoreOptions> = {}) {
  const reports: string[] = [];
  const report = (message: string) => reports.push(message);
  const store = new Store({ file, holds: 'notes', migrations: FORMATS.slice(0, 2), report, ...options });
  return {
    store,
    reports,
    add: (text: string) => store.write((db) => db.run('INSERT INTO notes (text) VALUES (?)', text)),
    texts: () => store.read((db) => db.all<{ text: string }>('SELECT text FROM notes ORDER BY id').map((n) => n.text)),
  };
}

/** Writes a store and closes it, as an earlier run would have. */
export function savedNotes(texts: readonly string[], options: Partial<StoreOptions> = {}): string {
  const file = newFile();
  const notes = openNotes(file, options);
  for (const text of texts) notes.add(text);
  notes.store.close();
  return file;
}
