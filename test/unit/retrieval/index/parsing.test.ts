import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../../../support/files.ts';
import { closeCorpora, openCorpus, startCorpus } from '../open-corpus.ts';

/** Only a parser knows that the first is no definition, and that the second is one. */
const TRICKY = 'const text = `\nfunction quoted() {}\n`;\nexport const till = { ringUp: (item) => item };\n';
const filler = (file) => `export function fill${file}() {\n${'  countCoins(1, 2);\n'.repeat(1500)}}\n`;
const LARGE = { 'till.ts': TRICKY, ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`fill/${n}.ts`, filler(n)])) };

describe('parsing behind the index of words', () => {
  afterEach(closeCorpora);

  const isDefinition = async ({ search }, name) => 'definition' in (await search(name))[0].scoreParts;

  it('lets the first search go ahead, and keeps its work for the next start', async () => {
    const first = await openCorpus(LARGE);
    assert.equal(await isDefinition(first, 'quoted'), true);
    await first.corpus.whenParsed();
    assert.deepEqual([await isDefinition(first, 'quoted'), await isDefinition(first, 'ringUp')], [false, true]);
    const passages = await first.search('countCoins');
    await first.corpus.dispose();

    const second = await openCorpus(first.folder, { cacheFolder: first.cacheFolder });
    assert.equal(await isDefinition(second, 'ringUp'), true);
    assert.deepEqual(await second.search('countCoins'), passages);
    assert.deepEqual(second.logged, []);
  });

  it('is waited for after an edit, saved or not', async () => {
    const rig = await openCorpus({ 'a.ts': 'export const a = 1;\n', 'b.js': '' });
    await rig.change({ 'a.ts': TRICKY });
    await rig.corpus.whenIndexed();
    assert.equal(await isDefinition(rig, 'ringUp'), true);
    await rig.corpus.setUnsaved(rig.fileOf('b.js'), TRICKY.replace('ringUp', 'cashOut'));
    assert.deepEqual(await Promise.all([1, 2].map(() => isDefinition(rig, 'cashOut'))), [true, true]);
  });

  it('finds every use and definition before it has finished, and after indexing was cancelled', async () => {
    const { corpus, contexts } = await openCorpus(LARGE);
    const request = { contexts, limit: 1, offset: 0 };
    assert.equal((await corpus.occurrences({ ...request, name: 'countCoins' })).useCount, 7500);
    assert.equal((await corpus.definitions({ ...request, name: 'ringUp' })).total, 1);
    assert.equal((await corpus.definitions({ ...request, name: 'quoted' })).total, 0);

    const cancelled = await startCorpus([makeFolder(LARGE)]);
    await cancelled.corpus.cancelIndexing();
    const found = await cancelled.corpus.occurrences({ ...request, contexts: cancelled.contexts, name: 'countCoins' });
    assert.ok(found.isPartial || found.useCount === 7500);
  });

  it('lists symbols by the start of their names, closest first', async () => {
    const { corpus, contexts } = await openCorpus({
      'till.py': 'class Till:\n    def ring_up_all(self): pass\n    def ring_up(self): pass\ndef bring(): pass\n',
      'bell.go': 'package bell\nfunc (b Bell) RingUp() {}\ntype Bell struct{}\n',
      'tests/test_till.py': 'def ring(): pass\n',
    });
    const list = async (name) => (await corpus.symbols({ contexts, name, limit: 9 })).map(({ qualified }) => qualified);
    assert.deepEqual(await list('RING'), ['Bell.RingUp', 'Till.ring_up', 'Till.ring_up_all', 'ring']);
    assert.deepEqual(await list('till.'), ['Till.ring_up', 'Till.ring_up_all']);
    assert.deepEqual(await list('(*'), []);
  });

  it('stores nothing of a secret', async () => {
    const secret = `ghp_${'aB3dE5gH7j'.repeat(4).slice(0, 36)}`;
    const rig = await openCorpus({ 'a.sh': `deploy() {\n  login ${secret}\n}\n`, 'b.kt': `fun go() = "${secret}"\n` });
    await rig.corpus.whenParsed();
    const stored = readdirSync(rig.cacheFolder)
      .map((name) => readFileSync(join(rig.cacheFolder, name), 'latin1'))
      .join();
    assert.ok(stored.includes('"login"') && !stored.includes(secret.slice(4, 20)));
  });
});
