import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as fc from 'fast-check';
import { explained } from '../../../../src/retrieval/index/database.ts';
import { openGate } from '../../../../src/workspace/gate/open-gate.ts';
import { makeFolder, writeFiles } from '../../../support/files.ts';
import { until } from '../../../support/until.ts';
import { bulkFiles, closeCorpora, openCorpus, startCorpus, WORKER } from '../open-corpus.ts';

const FILES = { 'a.txt': 'harbour', 'docs/b.txt': 'lighthouse', 'docs/c.txt': 'ferry' };

const indexedCounts = (logged) => logged.flatMap((line) => /^Indexed ([\d,]+) /.exec(line)?.[1] ?? []);
const indexFile = (cacheFolder) => globSync(join(cacheFolder, 'index-*.sqlite'))[0];

/** The real worker, which also ends when it gets a call that `when` accepts. */
function workerThatDies(when: string): string {
  const source = `
    import { existsSync, rmSync } from 'node:fs';
    import { parentPort } from 'node:worker_threads';
    import '${pathToFileURL(WORKER)}';
    parentPort.on('message', ({ name }) => { if (${when}) process.exit(1); });`;
  return join(makeFolder({ 'worker.mjs': source }), 'worker.mjs');
}

describe('keeping the index', () => {
  afterEach(closeCorpora);

  it('reindexes one file for an edit, even one that keeps the size and time', async () => {
    const { paths, change, logged, corpus, fileOf } = await openCorpus(FILES);
    utimesSync(fileOf('a.txt'), 1000, 1000);
    await change({}, 'a.txt');
    writeFileSync(fileOf('a.txt'), 'seagull');
    utimesSync(fileOf('a.txt'), 1000, 1000);
    void corpus.notifyChanged([fileOf('a.txt')]);
    await corpus.whenIndexed();
    assert.deepEqual([await paths('seagull'), await paths('harbour')], [['a.txt'], []]);
    assert.deepEqual(indexedCounts(logged), ['3', '1', '1']);
    assert.deepEqual(corpus.status(), { state: 'ready', indexed: 3, total: 3 });
  });

  it('follows a folder that is renamed, ignored, let in again and deleted', async () => {
    const { paths, change, fileOf, corpus } = await openCorpus(FILES);
    renameSync(fileOf('docs'), fileOf('manual'));
    await change({}, 'docs', 'manual');
    assert.deepEqual([await paths('ferry'), corpus.status().total], [['manual/c.txt'], 3]);
    await change({ '.gitignore': 'manual/' });
    assert.deepEqual([await paths('ferry'), corpus.status().total], [[], 2]);
    await change({ '.gitignore': '' });
    assert.deepEqual(await paths('ferry'), ['manual/c.txt']);
    rmSync(fileOf('manual'), { recursive: true });
    await change({}, 'manual');
    assert.equal(corpus.status().total, 2);
  });

  it('finds what changed in a small workspace without being told, however much that is', async () => {
    const { corpus, folder, fileOf, paths } = await openCorpus({ 'a.txt': 'aardvark', 'b.txt': 'badger' });
    rmSync(fileOf('b.txt'));
    writeFiles(folder, { 'a.txt': 'ant', 'new/c.txt': 'camel' });
    await corpus.whenIndexed();
    assert.deepEqual(await paths('ant badger camel'), ['a.txt', 'new/c.txt']);
    writeFiles(folder, { ...bulkFiles(600, 1), 'z.txt': 'zebra' });
    await corpus.whenIndexed();
    assert.deepEqual(await paths('zebra'), ['z.txt']);
  });

  it('finds unreported changes in a large workspace, and reads only those files', async () => {
    const { corpus, folder, fileOf, paths, logged } = await openCorpus({ ...FILES, ...bulkFiles(640, 1) });
    const after = async (change, query) => {
      change();
      await corpus.whenIndexed();
      return (await paths(query)).sort();
    };
    const write = (files) => () => writeFiles(folder, files);
    assert.deepEqual(await after(write({ 'a/b/c/d.txt': 'camel' }), 'camel'), ['a/b/c/d.txt']);
    assert.deepEqual(await after(write({ 'a/b/c/d.txt': 'a yak', 'a/b/e.txt': 'yak' }), 'yak'), [
      'a/b/c/d.txt',
      'a/b/e.txt',
    ]);
    assert.deepEqual(await after(() => renameSync(fileOf('a/b'), fileOf('docs/b')), 'yak'), [
      'docs/b/c/d.txt',
      'docs/b/e.txt',
    ]);
    assert.deepEqual(await after(() => rmSync(fileOf('docs'), { recursive: true }), 'yak ferry'), []);
    assert.deepEqual([corpus.status().total, indexedCounts(logged)], [641, ['643', '1', '2', '2']]);
  });

  it('finds a new file at once among more files than one check takes, and an edit in their turn', async () => {
    const empty = Array.from({ length: 20_000 }, (_, file) => [`many/${file % 50}/${file}.png`, '']);
    const { corpus, folder, paths } = await openCorpus({
      ...Object.fromEntries(empty),
      'a.txt': '',
      'z.txt': '// @generated',
    });
    writeFiles(folder, { 'many/7/new.txt': 'camel', 'a.txt': 'zebra', 'z.txt': 'zebra' });
    await corpus.whenIndexed();
    assert.deepEqual(await paths('camel'), ['many/7/new.txt']);
    await corpus.whenIndexed();
    assert.deepEqual((await paths('zebra')).sort(), ['a.txt', 'z.txt']);
  });

  it('comes to hold what a fresh walk finds, after any changes that nobody reports', async () => {
    const { corpus, folder, fileOf, contexts } = await openCorpus({ '.git/info/exclude': '' });
    const path = fc.constantFrom('a', 'a/b', 'a/b/c.txt', 'a/d.txt', 'e.txt', 'f/g.log', 'f/b/c.txt');
    const ruleFile = fc.constantFrom('.gitignore', 'a/.groundworkignore', '.git/info/exclude');
    const change = fc.oneof(
      fc.tuple(path, fc.constantFrom('text', 'more text', '// @generated')).map(
        ([at, text]) =>
          () =>
            writeFiles(folder, { [at]: text }),
      ),
      fc.tuple(ruleFile, fc.constantFrom('', 'b/', '*.txt', 'a')).map(
        ([at, text]) =>
          () =>
            writeFiles(folder, { [at]: text }),
      ),
      path.map((at) => () => rmSync(fileOf(at), { recursive: true })),
      fc.tuple(path, path).map(
        ([from, to]) =>
          () =>
            renameSync(fileOf(from), fileOf(to)),
      ),
    );
    for (const changes of await fc.sample(fc.array(change, { minLength: 1, maxLength: 3 }), {
      seed: 1,
      numRuns: 300,
    })) {
      // Some cannot be made, such as a file below a file.
      await Promise.allSettled(changes.map(async (make) => make()));
      await corpus.whenIndexed();
      const gate = openGate({ roots: [{ name: 'root', folder, exclude: [] }] });
      const expected = [...gate.walk()]
        .filter(({ file }) => !gate.whySkipped(file))
        .map(({ path, bytes }) => [path, bytes]);
      const { files } = await corpus.list({ contexts, limit: 100 });
      assert.deepEqual(files.map(({ path, bytes }) => [path, bytes]).sort(), expected.sort());
    }
    const statuses = [];
    corpus.onChange((status) => statuses.push(status));
    await corpus.whenIndexed();
    assert.deepEqual(statuses, []);
  });

  it('holds no part of a secret, saved or not, and removes the indexes that could', async () => {
    const cacheFolder = makeFolder({ [`index-${'0'.repeat(24)}.sqlite`]: '' });
    const line = (secret) => `const harbourPassword = "${secret}";`;
    const { corpus, paths, fileOf } = await openCorpus(
      { 'a.ts': line('walrus-kettle-91'), 'b.ts': '' },
      { cacheFolder },
    );
    await corpus.setUnsaved(fileOf('b.ts'), line('puffin-ladle-17'));
    assert.deepEqual([(await paths('harbour')).sort(), await paths('walrus kettle puffin')], [['a.ts', 'b.ts'], []]);
    await corpus.dispose();
    const stored = globSync(join(cacheFolder, 'index-*'))
      .map((file) => readFileSync(file, 'latin1'))
      .join();
    assert.deepEqual(
      ['arbour', 'alru', 'ettl'].map((part) => stored.includes(part)),
      [true, false, false],
    );
    assert.equal(globSync(join(cacheFolder, 'index-*.sqlite')).length, 1);
  });

  it('takes no notice of changes in an ignored folder', async () => {
    const { change, corpus, contexts } = await openCorpus({ '.gitignore': 'build/', 'build/a.txt': 'a' });
    const statuses = [];
    corpus.onChange((status) => statuses.push(status));
    await change({ 'build/b.txt': 'b', 'build/deep/c.txt': 'c' });
    assert.deepEqual([statuses, (await corpus.survey(contexts[0])).skippedCount], [[], 1]);
  });

  it('reads only what changed while it was closed', async () => {
    const { corpus, folder, cacheFolder, fileOf } = await openCorpus({ ...FILES, 'made.go': '// @generated' });
    await corpus.dispose();
    writeFiles(folder, { 'a.txt': 'a seagull' });
    rmSync(fileOf('docs/c.txt'));
    const { paths, logged } = await openCorpus(folder, { cacheFolder });
    assert.deepEqual((await paths('seagull lighthouse ferry generated')).sort(), ['a.txt', 'docs/b.txt']);
    assert.deepEqual(indexedCounts(logged), ['1']);
  });

  it('applies new settings without reading the files again, and keeps unsaved edits', async () => {
    const { corpus, folder, paths, logged, fileOf } = await openCorpus(FILES);
    await corpus.setUnsaved(fileOf('a.txt'), 'seagull');
    await corpus.configure({ roots: [{ name: 'root', folder, exclude: ['**/c.txt'] }] });
    await corpus.whenIndexed();
    assert.deepEqual((await paths('seagull lighthouse ferry')).sort(), ['a.txt', 'docs/b.txt']);
    assert.deepEqual(indexedCounts(logged), ['3']);
  });

  it('answers while it indexes a large workspace, stops when cancelled, and finishes when rebuilt', async () => {
    const { corpus, contexts, fileOf, paths } = await startCorpus([
      makeFolder({ ...FILES, ...bulkFiles(700), 'z.txt': 'zebra' }),
    ]);
    const request = { query: 'harbour', contexts, limit: 1 };
    assert.equal((await corpus.read(fileOf('z.txt'))).text, 'zebra');
    const early = await until(async () => {
      const result = await corpus.search(request);
      return result.hits.length > 0 && result;
    });
    assert.equal(early.partial, true);
    await corpus.cancelIndexing();
    await corpus.whenIndexed();
    const { state, indexed, total } = corpus.status();
    assert.ok(state === 'cancelled' && indexed > 0 && indexed < total);
    assert.deepEqual([(await corpus.search(request)).partial, await paths('zebra')], [true, []]);
    await corpus.rebuild();
    await corpus.whenIndexed();
    assert.deepEqual([(await corpus.search(request)).partial, await paths('zebra')], [false, ['z.txt']]);
  });

  it('is shared by two windows, except for their unsaved edits', async () => {
    const [folder, cacheFolder] = [makeFolder({ ...FILES, ...bulkFiles(30) }), makeFolder()];
    const [one, two] = await Promise.all([openCorpus(folder, { cacheFolder }), openCorpus(folder, { cacheFolder })]);
    await one.corpus.setUnsaved(one.fileOf('a.txt'), 'private');
    await one.change({ 'docs/b.txt': 'seagull' });
    assert.deepEqual([await one.paths('private'), await two.paths('private')], [['a.txt'], []]);
    assert.deepEqual([await two.paths('seagull'), await two.paths('ferry')], [['docs/b.txt'], ['docs/c.txt']]);
    assert.ok(![...one.logged, ...two.logged].some((line) => line.includes('in memory')));
  });

  it('indexes again what a window with other settings removed', async () => {
    const one = await openCorpus(FILES);
    const two = await openCorpus(one.folder, { cacheFolder: one.cacheFolder });
    await two.corpus.configure({ roots: [{ name: 'root', folder: one.folder, exclude: ['docs'] }] });
    await two.corpus.whenIndexed();
    await one.corpus.whenIndexed();
    assert.deepEqual([await one.paths('ferry'), await two.paths('ferry')], [['docs/c.txt'], []]);
  });

  const DAMAGE = {
    'is no database': () => Buffer.from('not a database, '.repeat(100)),
    'is cut short': (bytes) => bytes.subarray(0, bytes.length / 3),
    'has garbled postings': (bytes) => bytes.fill(0xfe, bytes.length / 4),
  };
  for (const [what, damage] of Object.entries(DAMAGE)) {
    it(`rebuilds itself when its file ${what}`, async () => {
      const { corpus, folder, cacheFolder } = await openCorpus({ ...FILES, ...bulkFiles(10), 'z.txt': 'zebra' });
      await corpus.dispose();
      writeFileSync(indexFile(cacheFolder), damage(readFileSync(indexFile(cacheFolder))));
      const { paths, logged } = await openCorpus(folder, { cacheFolder });
      assert.deepEqual((await paths('lighthouse zebra')).sort(), ['docs/b.txt', 'z.txt']);
      assert.ok(logged.some((line) => line.includes('was damaged')));
    });
  }

  it('is kept in memory when the cache folder cannot be written', async () => {
    const { paths, logged } = await openCorpus(FILES, { cacheFolder: join(makeFolder({ file: '' }), 'file', 'cache') });
    assert.deepEqual(await paths('harbour'), ['a.txt']);
    assert.ok(logged.some((line) => line.includes('kept in memory')));
  });

  it('removes the indexes that nobody has opened for a month', async () => {
    const cacheFolder = makeFolder({ 'index-old.sqlite': '', 'index-recent.sqlite': '' });
    utimesSync(join(cacheFolder, 'index-old.sqlite'), 1000, 1000);
    await openCorpus(FILES, { cacheFolder });
    assert.deepEqual(
      ['old', 'recent'].map((name) => existsSync(join(cacheFolder, `index-${name}.sqlite`))),
      [false, true],
    );
  });

  it('restarts a worker that dies, with its settings and unsaved edits', async () => {
    const trigger = JSON.stringify(join(makeFolder({ trigger: '' }), 'trigger'));
    const script = workerThatDies(`name === 'search' && existsSync(${trigger}) && !rmSync(${trigger})`);
    const { corpus, paths, logged, fileOf } = await openCorpus(FILES, { script });
    await corpus.setUnsaved(fileOf('a.txt'), 'seagull');
    assert.equal((await corpus.search({ query: 'x', contexts: [], limit: 1 })).hits.length, 0);
    await corpus.whenIndexed();
    assert.deepEqual((await paths('seagull ferry')).sort(), ['a.txt', 'docs/c.txt']);
    assert.ok(logged.some((line) => line.includes('worker ended')));
  });

  it('gives up on a worker that keeps dying, and says so', async () => {
    const { corpus } = await startCorpus([makeFolder(FILES)], { script: workerThatDies(`name === 'configure'`) });
    await until(() => corpus.status().state === 'failed');
    assert.match(corpus.status().problem, /keeps ending/);
  });

  it('says plainly when SQLite lacks FTS5', () => {
    assert.match(
      explained(new Error('no such module: fts5')).message,
      /lacks FTS5\. Update to an editor that has Node 22\.16/,
    );
  });
});
