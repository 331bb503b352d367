import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { FORMATS, newFile, openNotes, savedNotes } from './notes.ts';
import { runWindows } from './windows.ts';

const TEXTS = ['a', 'b', 'c', 'd'].map((window) => Array.from({ length: 100 }, (_, index) => `${window}${index}`));

const writeTogether = (file) => runWindows(...TEXTS.map((texts) => [file, ...texts]));
const reportsOf = (seen) => seen.flatMap(({ reports }) => reports);

describe('windows that share a store', () => {
  it('create it at the same moment, and lose no write', async () => {
    const file = newFile();
    assert.deepEqual(reportsOf(await writeTogether(file)), []);
    assert.deepEqual(openNotes(file).texts().sort(), TEXTS.flat().sort());
  });

  it('migrate it once when they open it at the same moment', async () => {
    const file = savedNotes(['old'], { migrations: FORMATS.slice(0, 1) });
    assert.deepEqual(reportsOf(await writeTogether(file)), []);
    assert.deepEqual(openNotes(file).texts().sort(), ['old', ...TEXTS.flat()].sort());
  });

  it('set it aside once when they find it damaged at the same moment, and lose no write', async () => {
    const file = savedNotes(['old']);
    writeFileSync(file, 'These bytes are no database. '.repeat(100));
    assert.equal(reportsOf(await writeTogether(file)).length, 1);
    assert.equal(readdirSync(dirname(file)).filter((name) => /damaged-\d+$/.test(name)).length, 1);
    assert.deepEqual(openNotes(file).texts().sort(), TEXTS.flat().sort());
  });
});
