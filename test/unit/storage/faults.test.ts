import assert from 'node:assert/strict';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeFolder } from '../../support/files.ts';
import { FORMATS, openNotes, savedNotes } from './notes.ts';
import { runWindows, startWindow } from './windows.ts';

const PAGE_BYTES = 4096;
const LONG = 'x'.repeat(20 * PAGE_BYTES);

const setAsideBeside = (file) =>
  readdirSync(dirname(file))
    .filter((name) => /damaged-\d+$/.test(name))
    .map((name) => join(dirname(file), name));

/** Spares the first page, so that the file opens and the damage is met only later. */
const damageRows = (file) => writeFileSync(file, readFileSync(file).fill(0xff, 2 * PAGE_BYTES));

/** SQLite then fails as it does on a full disk. */
const fillDisk = (store) => store.read((db) => db.exec('PRAGMA max_page_count = 1'));

describe('a damaged store', () => {
  const damages = {
    'is no database': () => Buffer.from('These bytes are no database. '.repeat(100)),
    'was cut short': (bytes) => bytes.subarray(0, PAGE_BYTES + 100),
    'has a ruined list of tables': (bytes) => bytes.fill(0xff, 100, PAGE_BYTES),
    'has ruined rows': (bytes) => bytes.fill(0xff, 2 * PAGE_BYTES),
  };
  for (const [what, damage] of Object.entries(damages)) {
    it(`is set aside byte for byte when it ${what}, and a new one is started`, () => {
      const file = savedNotes(['first', LONG]);
      const damaged = damage(readFileSync(file));
      writeFileSync(file, damaged);

      const notes = openNotes(file);
      notes.add('after');

      const [aside, ...others] = setAsideBeside(file);
      assert.ok(readFileSync(aside).equals(damaged));
      assert.deepEqual(others, []);
      assert.deepEqual(notes.reports, [
        `The store of notes was damaged. It is kept as ${aside}, and a new one was started.`,
      ]);
      assert.deepEqual(openNotes(file).texts(), ['after']);
    });
  }

  it('is set aside when every file in its folder is ruined', () => {
    const file = savedNotes(['first']);
    for (const name of readdirSync(dirname(file))) writeFileSync(join(dirname(file), name), LONG);
    openNotes(file).add('after');
    assert.deepEqual(openNotes(file).texts(), ['after']);
  });

  it('repeats the whole of a write whose nested part met the damage', () => {
    const file = savedNotes(['first']);
    damageRows(file);
    const notes = openNotes(file);
    notes.store.write(() => ['a', 'b'].map(notes.add));
    assert.deepEqual(openNotes(file).texts(), ['a', 'b']);
  });

  it('is set aside once, and every open window moves to the new file', () => {
    const file = savedNotes(['first'], { migrations: FORMATS });
    writeFileSync(file, readFileSync(file).fill(0xff, 3 * PAGE_BYTES));
    const [finder, bystander] = [1, 2].map(() => openNotes(file, { migrations: FORMATS }));
    assert.deepEqual(bystander.texts(), ['first']);

    finder.store.read((db) => db.all('SELECT * FROM labels'));
    finder.add('from the finder');
    bystander.add('from the bystander');

    assert.equal(setAsideBeside(file).length, 1);
    assert.deepEqual(finder.texts(), ['from the finder', 'from the bystander']);
  });
});

describe('a store from a newer version', () => {
  it('is refused untouched, and work goes on in memory', () => {
    const file = savedNotes(['from the future'], { migrations: FORMATS });
    const before = readFileSync(file);

    const notes = openNotes(file);
    notes.add('today');
    assert.deepEqual(notes.texts(), ['today']);
    notes.store.close();

    assert.match(notes.reports.join(), /format 3, and this version reads up to format 2.*update Groundwork/);
    assert.ok(readFileSync(file).equals(before));
    assert.deepEqual(readdirSync(dirname(file)), ['notes.db', 'notes.db.lock']);
  });

  it('is left untouched with its log when that version crashed', async () => {
    const file = savedNotes(['first']);
    const newer = await startWindow(file, '--format=3', '--stay', 'only in the log');
    await newer.work();
    await newer.kill();
    const contents = () => [file, `${file}-wal`].map((path) => readFileSync(path, 'base64'));
    const before = contents();

    const notes = openNotes(file);
    notes.add('today');

    assert.match(notes.reports.join(), /A newer Groundwork/);
    assert.ok(contents().every((content, index) => content === before[index]));
  });

  it('takes no more writes from a window that had it open before the update', () => {
    const file = savedNotes(['first']);
    const old = openNotes(file);
    old.texts();
    const updated = openNotes(file, { migrations: FORMATS });
    updated.add('second');

    old.add('from the old window');

    assert.match(old.reports.join(), /A newer Groundwork/);
    assert.deepEqual(updated.texts(), ['first', 'second']);
  });
});

describe('a store that cannot be written', () => {
  it('goes on in memory with its rows when the disk fills, says so once, and keeps the file sound', () => {
    const file = savedNotes(['first']);
    const notes = openNotes(file);
    fillDisk(notes.store);

    notes.add(LONG);
    notes.add('third');

    assert.deepEqual(notes.texts(), ['first', LONG, 'third']);
    assert.equal(notes.reports.length, 1);
    assert.match(notes.reports[0], /cannot save notes in .*storage \(database or disk is full\)/);
    assert.deepEqual(openNotes(file).texts(), ['first']);
  });

  it('refuses writes but still reads when it is large, and takes writes again once there is room', () => {
    const file = savedNotes(['first']);
    const notes = openNotes(file, { large: true });
    fillDisk(notes.store);

    for (const _attempt of [1, 2]) assert.throws(() => notes.add(LONG), /full/);
    assert.deepEqual(notes.texts(), ['first']);
    assert.equal(notes.reports.length, 1);

    notes.store.read((db) => db.exec('PRAGMA max_page_count = 1000000'));
    notes.add(LONG);
    assert.deepEqual(openNotes(file).texts(), ['first', LONG]);
  });

  it('goes on in memory when a file stands where its folder should be', () => {
    const notes = openNotes(join(makeFolder({ storage: 'a file' }), 'storage', 'notes.db'));
    notes.add('first');
    assert.deepEqual(notes.texts(), ['first']);
    assert.match(notes.reports.join(), /cannot save notes in .*until this window closes/);
  });

  for (const format of [1, 2]) {
    it(`still shows the rows of a format ${format} file in a read-only folder`, async () => {
      const file = savedNotes(['first'], { migrations: FORMATS.slice(0, format) });
      const folder = dirname(file);
      // A window of another user must be able to reach it.
      for (const above of [dirname(folder), dirname(dirname(folder))]) chmodSync(above, 0o711);
      chmodSync(file, 0o444);
      chmodSync(folder, 0o555);
      const [seen] = await runWindows([file, '--unprivileged', 'second']).finally(() => chmodSync(folder, 0o700));

      assert.deepEqual(seen.texts, ['first', 'second']);
      assert.match(seen.reports.join(), /cannot save notes in .*permissions/);
      assert.deepEqual(openNotes(file).texts(), ['first']);
    });
  }
});
