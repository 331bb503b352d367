import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder, writeFiles } from '../../support/files.ts';
import { bulkFiles, closeCorpora, openCorpus, startCorpus } from './open-corpus.ts';

const TOKEN = `ghp_${'a1B2c3D4e5F6'.repeat(3)}`;

describe('searching a workspace', () => {
  afterEach(closeCorpora);

  it('finds a small context among many better matches', async () => {
    const { paths, search, contextOf, fileOf } = await openCorpus({
      ...bulkFiles(40, 20),
      'notes/one.txt': `${'filler '.repeat(150)}common`,
    });
    const context = contextOf(['notes']);
    assert.deepEqual(
      (await search('common', { contexts: [context], limit: 1 })).map(({ path, contextId }) => [path, contextId]),
      [['notes/one.txt', context.id]],
    );
    assert.deepEqual(await paths('common', { contexts: [], files: [fileOf('bulk/file-7.txt')] }), ['bulk/file-7.txt']);
    assert.deepEqual(await paths('common', { contexts: [context], excluded: [fileOf('notes/one.txt')] }), []);
  });

  it('searches and names two roots apart, although one’s name starts with the other’s', async () => {
    const parent = makeFolder({
      'api/src/index.ts': 'export const harbour = 1;',
      'api-old/src/index.ts': 'export const harbour = 1;',
    });
    const { corpus, paths, contexts } = await startCorpus([join(parent, 'api'), join(parent, 'api-old')]);
    await corpus.whenIndexed();
    assert.deepEqual((await paths('harbour')).sort(), ['api-old/src/index.ts', 'api/src/index.ts']);
    assert.deepEqual(await paths('harbour', { contexts: [contexts[0]] }), ['api/src/index.ts']);
  });

  it('reads config.json, settings.json and events.jsonl', async () => {
    const { paths } = await openCorpus({
      'config.json': '{"a":"harbour"}',
      'settings.json': '{"b":"harbour"}',
      'events.jsonl': '{"c":"harbour"}\n',
    });
    assert.deepEqual((await paths('harbour')).sort(), ['config.json', 'events.jsonl', 'settings.json']);
  });

  it('gives files as people save them the same hits as clean ones', async () => {
    const text = '# One\nfirst\n# Two\nthe harbour café\n';
    const { search } = await openCorpus({
      'clean.md': text,
      'WINDOWS.MD': `\ufeff${text.replaceAll('\n', '\r\n')}`,
      'old mac [1] #%.md': text.replaceAll('\n', '\r'),
      'wide.md': Buffer.from(`\ufeff${text}`, 'utf16le'),
    });
    const hits = (await search('cafe')).map(({ startLine, endLine, text }) => [startLine, endLine, text]);
    assert.deepEqual(hits, Array(4).fill([3, 4, '# Two\nthe harbour café']));
  });

  it('finds a record in 20 MB of JSON on one line, and its pointer selects the value', async () => {
    const recordOf = (id) =>
      `{"id":${id},"serial":90071992547409931,"note":"${id === 31_337 ? 'harbour ' : ''}${'plain words '.repeat(40)}"}`;
    const text = `{"orders":[${Array.from({ length: 40_000 }, (_, id) => recordOf(id))}]}`;
    assert.ok(text.length > 20_000_000);
    const { corpus, search, fileOf } = await openCorpus({ 'orders.json': text });
    assert.deepEqual(
      (await search('harbour')).map((hit) => [hit.pointer, hit.startLine, hit.text]),
      [['/orders/31337', 1, recordOf(31_337)]],
    );
    const [value] = await corpus.readPointers(fileOf('orders.json'), ['/orders/31337/serial']);
    assert.equal(text.slice(value.startColumn, value.endColumn), '90071992547409931');
    assert.equal(value.startColumn, text.indexOf('9007', text.indexOf('"id":31337,')));
  });

  it('masks secrets in hits, and finds nothing by them', async () => {
    const { search } = await openCorpus({ 'deploy.sh': `# harbour\nexport KEY=${TOKEN}\n` });
    const [hit] = await search('harbour');
    assert.deepEqual([hit.text.includes(TOKEN), hit.endLine, hit.notes], [false, 2, ['1 secret masked']]);
    assert.deepEqual(await search(TOKEN), []);
  });

  it('finds unsaved edits in place of the saved text, until they are given up', async () => {
    const { corpus, paths, search, fileOf } = await openCorpus({ 'a.txt': 'saved harbour' });
    await corpus.setUnsaved(fileOf('a.txt'), '\r\nedited lighthouse\r\n');
    assert.deepEqual(
      (await search('lighthouse')).map(({ text, startLine }) => [text, startLine]),
      [['edited lighthouse', 2]],
    );
    assert.deepEqual(await paths('harbour'), []);
    await corpus.setUnsaved(fileOf('a.txt'), undefined);
    assert.deepEqual([await paths('harbour'), await paths('lighthouse')], [['a.txt'], []]);
  });

  it('gives current text and lines when the index has not heard of an edit', async () => {
    const { search, folder } = await openCorpus({ 'a.md': '# Port\nthe old harbour' });
    writeFiles(folder, { 'a.md': '# New\nsection\n# Port\nthe new harbour' });
    assert.deepEqual(
      (await search('harbour')).map(({ text, startLine }) => [text, startLine]),
      [['# Port\nthe new harbour', 3]],
    );
  });

  it('drops a hit whose file has gone or been ignored, and fills its place', async () => {
    const { paths, folder, fileOf } = await openCorpus({ 'a.txt': 'harbour', 'b.txt': 'harbour', 'c.txt': 'harbour' });
    rmSync(fileOf('a.txt'));
    writeFiles(folder, { '.gitignore': 'b.txt' });
    assert.deepEqual(await paths('harbour', { limit: 1 }), ['c.txt']);
  });

  it('reads a notebook without its images, and notes broken JSON', async () => {
    const cell = { source: ['plot(harbour)'], outputs: [{ data: { 'image/png': 'iVBORw0KGgo'.repeat(30_000) } }] };
    const { corpus, search, contexts, fileOf } = await openCorpus({
      'a.ipynb': JSON.stringify({ cells: [cell] }, null, 1),
      'b.json': '{\n,}',
    });
    const read = await corpus.read(fileOf('a.ipynb'));
    assert.deepEqual([read.text.includes('iVBOR'), read.notes], [false, ['1 binary output left out']]);
    assert.deepEqual(
      (await search('harbour')).map(({ pointer, hash }) => [pointer, hash]),
      [['/cells/0', read.hash]],
    );
    const { documents } = await corpus.survey(contexts[0]);
    assert.deepEqual(
      documents.map(({ notes }) => notes),
      [read.notes, ['Invalid JSON at line 2, read as text']],
    );
  });

  it('lists files by glob, or by name with the closest first', async () => {
    const { corpus, contexts, fileOf } = await openCorpus({
      'app/myuser.ts': '',
      'user/index.ts': '',
      'app/deep/User.ts': '',
      'a.md': '',
    });
    const listed = async (request) =>
      (await corpus.list({ contexts, limit: 10, ...request })).files.map(({ path }) => path);
    assert.deepEqual(await listed({ contains: 'USER' }), ['app/deep/User.ts', 'app/myuser.ts', 'user/index.ts']);
    assert.deepEqual(await listed({ glob: '*.ts', excluded: [fileOf('app/myuser.ts')] }), [
      'app/deep/User.ts',
      'user/index.ts',
    ]);
    assert.deepEqual(await listed({ glob: 'app/deep/' }), ['app/deep/User.ts']);
    assert.equal((await corpus.list({ contexts, limit: 1 })).total, 4);
  });

  it('refuses an outline and a pointer of a file that may not be read', async () => {
    const { corpus, fileOf } = await openCorpus({ '.gitignore': 'a.json', 'a.json': '{"a":1}' });
    assert.equal((await corpus.outline(fileOf('a.json'))).refused, 'ignored');
    assert.equal((await corpus.readPointers(fileOf('a.json'), ['/a'])).refused, 'ignored');
  });
});
