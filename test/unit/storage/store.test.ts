import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { Connection } from '../../../src/storage/connection.ts';
import { FORMATS, newFile, openNotes, savedNotes } from './notes.ts';

const pragma = (store, name) => Object.values(store.read((db) => db.get(`PRAGMA ${name}`)))[0];

describe('a store', () => {
  it('makes no file until it is used', () => {
    const file = newFile();
    const notes = openNotes(file);
    assert.equal(existsSync(dirname(file)), false);
    notes.add('first');
    assert.equal(existsSync(file), true);
  });

  it('keeps what was written across a restart, in WAL mode, and reports nothing', () => {
    const notes = openNotes(savedNotes(['first', 'second']));
    assert.deepEqual(notes.texts(), ['first', 'second']);
    assert.equal(pragma(notes.store, 'journal_mode'), 'wal');
    assert.equal(pragma(notes.store, 'auto_vacuum'), 2);
    assert.deepEqual(notes.reports, []);
  });

  it('reads one state in a snapshot, and gives the first error when that ended it', () => {
    const file = savedNotes(['first']);
    const [{ store }, other] = [openNotes(file), openNotes(file)];
    store.read((db) => {
      const count = () => db.all('SELECT id FROM notes').length;
      assert.deepEqual(
        db.snapshot(() => [count(), other.add('second'), count()]),
        [1, 1, 1],
      );
      assert.equal(count(), 2);
      assert.throws(
        () => db.snapshot(() => db.exec("INSERT OR ROLLBACK INTO notes (id, text) VALUES (1, '')")),
        /UNIQUE/,
      );
    });
  });

  it('undoes all of a write that throws, nested writes included', () => {
    const notes = openNotes(savedNotes(['first']));
    const failing = () => {
      notes.add('second');
      throw new Error('changed my mind');
    };
    assert.throws(() => notes.store.write(failing), /changed my mind/);
    assert.deepEqual(notes.texts(), ['first']);
  });

  it('does not take a mistake in SQL for a fault of the file', () => {
    const notes = openNotes(savedNotes(['first']));
    assert.throws(() => notes.store.write((db) => db.run('INSERT INTO notes (text) VALUES (NULL)')), /NOT NULL/);
    assert.deepEqual([notes.texts(), notes.reports], [['first'], []]);
  });

  it('leaves no trace of deleted text in its file', () => {
    const file = savedNotes(['kept', 'a private matter '.repeat(1000)]);
    const notes = openNotes(file);
    notes.store.write((db) => db.run("DELETE FROM notes WHERE text != 'kept'"));
    notes.store.close();
    assert.equal(readFileSync(file).includes('a private matter'), false);
  });

  it('opens and reads while another window is in the middle of a write', () => {
    const file = savedNotes(['first']);
    const other = new Connection(file);
    other.exec("BEGIN IMMEDIATE; INSERT INTO notes (text) VALUES ('uncommitted')");
    const notes = openNotes(file);
    assert.deepEqual([notes.texts(), notes.reports], [['first'], []]);
    other.close();
  });

  it('starts a new file when its folder is deleted under it', () => {
    const file = savedNotes(['first']);
    const notes = openNotes(file);
    notes.texts();
    rmSync(dirname(file), { recursive: true });
    notes.add('second');
    assert.deepEqual(openNotes(file).texts(), ['second']);
  });
});

describe('migrations', () => {
  for (const format of [1, 2]) {
    it(`take a store from format ${format} to the latest, with its rows`, () => {
      const file = savedNotes(['old'], { migrations: FORMATS.slice(0, format) });
      const { store } = openNotes(file, { migrations: FORMATS });
      assert.deepEqual({ ...store.read((db) => db.get('SELECT * FROM notes')) }, { id: 1, text: 'old', tag: 'none' });
      assert.equal(pragma(store, 'user_version'), 3);
    });
  }

  it('leave the file in its old format when one of them fails on its rows', () => {
    const file = savedNotes(['same', 'same'], { migrations: FORMATS.slice(0, 1) });
    const failing = openNotes(file, { migrations: [...FORMATS, 'CREATE UNIQUE INDEX by_text ON notes (text)'] });
    failing.add('new');
    assert.match(failing.reports.join(), /UNIQUE constraint failed/);

    const old = openNotes(file, { migrations: FORMATS.slice(0, 1) });
    assert.deepEqual([old.texts(), old.reports], [['same', 'same'], []]);
    assert.deepEqual(Object.keys(old.store.read((db) => db.get('SELECT * FROM notes'))), ['id', 'text']);
  });
});
