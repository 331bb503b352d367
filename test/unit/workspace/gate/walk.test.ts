import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs, { symlinkSync, truncateSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { mock } from 'node:test';
import { openGate } from '../../../../src/workspace/gate/open-gate.ts';
import { makeFolder } from '../../../support/files.ts';
import { gateOn } from './gate-fixture.ts';

const MEGABYTE = 1024 * 1024;
const onRoots = (parent, names) =>
  openGate({ roots: names.map((name) => ({ name: name.split('/').at(-1), folder: join(parent, name), exclude: [] })) });
const pathsOf = (entries) => [...entries].filter(({ refused }) => !refused).map(({ path }) => path);

describe('the walk', () => {
  it('takes config.json, settings.json and events.jsonl for ordinary files, in a fixed order', () => {
    const { found } = gateOn({ 'settings.json': '{}', 'events.jsonl': '{}', 'config.json': '{}', 'a b#é%[1].MD': '' });
    assert.deepEqual(found(), ['a b#é%[1].MD', 'config.json', 'events.jsonl', 'settings.json']);
  });

  it('never enters an ignored build folder', () => {
    const { gate, folder, at } = gateOn({ '.gitignore': 'build', 'build/a/b.js': '', 'src/a.ts': '' });
    const readdir = mock.method(fs, 'readdirSync');
    syncBuiltinESMExports();
    try {
      assert.deepEqual(
        [...gate.walk()].map(({ path }) => path),
        ['.gitignore', 'build', 'src/a.ts'],
      );
      assert.deepEqual(
        readdir.mock.calls.map((call) => call.arguments[0]),
        [folder, at('src')],
      );
    } finally {
      readdir.mock.restore();
      syncBuiltinESMExports();
    }
  });

  it('starts at a folder or a file, under the rules above it', () => {
    const { gate, at } = gateOn({
      '.gitignore': '*.log\nout',
      'a/b.md': '',
      'a/c.log': '',
      'd.md': '',
      'out/e.md': '',
    });
    assert.deepEqual(pathsOf(gate.walk(at('a'))), ['a/b.md']);
    assert.deepEqual(pathsOf(gate.walk(at('d.md'))), ['d.md']);
    assert.deepEqual(
      ['out', 'gone'].map((path) => [...gate.walk(at(path))][0].refused),
      ['ignored', 'missing'],
    );
  });

  it('keeps apart two roots that each have src/index.ts', async () => {
    const parent = makeFolder({ 'api/src/index.ts': 'new', 'api-old/src/index.ts': 'old', 'api/.gitignore': '' });
    const gate = onRoots(parent, ['api', 'api-old']);
    assert.deepEqual(pathsOf(gate.walk()), ['api/.gitignore', 'api/src/index.ts', 'api-old/src/index.ts']);
    assert.equal((await onRoots(parent, ['api']).read(join(parent, 'api-old/src/index.ts'))).refused, 'outside');
  });

  it("finds a nested root's files once, under the outer root's rules too", () => {
    const parent = makeFolder({ 'app/.gitignore': '*.log', 'app/web/a.ts': '', 'app/web/a.log': '' });
    const gate = onRoots(parent, ['app', 'app/web']);
    assert.deepEqual(pathsOf(gate.walk()), ['app/.gitignore', 'web/a.ts']);
    assert.deepEqual(pathsOf(gate.walk(join(parent, 'app'))), ['app/.gitignore', 'web/a.ts']);
  });

  it('follows no link out of the workspace, and ends loops', async () => {
    const { at, found, skipped, read } = gateOn({ 'in/a/b.md': 'b', 'out/c.md': 'c' }, { root: 'in' });
    symlinkSync('../out', at('out'));
    symlinkSync('..', at('a/up'));
    symlinkSync('self', at('self'));
    symlinkSync('nowhere', at('broken'));
    assert.deepEqual(found(), ['a/b.md']);
    assert.deepEqual(Object.keys(skipped()), ['a/up', 'broken', 'out', 'self']);
    assert.equal((await read('out/c.md')).reason, 'A link that leads outside the workspace');
    assert.equal((await read('../out/c.md')).refused, 'outside');
    assert.equal((await read('a/up/a/b.md')).text, 'b');
  });

  it('reads a root that is itself a link', async () => {
    const parent = makeFolder({ 'real/a.md': 'a' });
    symlinkSync('real', join(parent, 'link'));
    const gate = onRoots(parent, ['link']);
    assert.deepEqual(pathsOf(gate.walk()), ['a.md']);
    assert.equal(gate.inspect(join(parent, 'link/a.md')).bytes, 1);
    assert.equal((await gate.read(join(parent, 'link/a.md'))).text, 'a');
  });

  if (process.platform !== 'win32') {
    it('does not wait on a named pipe, even one posing as an ignore file', async () => {
      const { at, gate, found, read } = gateOn({ 'a.md': '' });
      execFileSync('mkfifo', [at('pipe'), at('.gitignore')]);
      assert.deepEqual(found(), ['a.md']);
      assert.equal((await read('pipe')).reason, 'Not a regular file');
      assert.equal(gate.readForIndex({ file: at('pipe'), path: 'pipe' }).refused, 'unreadable');
    });
  }

  if (process.platform === 'linux') {
    it('says why a file whose name is in a code page is skipped', () => {
      const { at, skipped } = gateOn({});
      fs.writeFileSync(Buffer.concat([Buffer.from(at('caf')), Buffer.of(0xe9)]), 'text');
      assert.deepEqual(skipped(), { 'caf\ufffd': 'Its name is not valid UTF-8. Rename it' });
    });
  }

  it('skips binary and generated files with a reason, and still reads the generated ones on request', async () => {
    const { gate, read } = gateOn({
      'LOGO.PNG': 'x',
      blob: Buffer.of(0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0, 0, 0),
      'package-lock.json': '{}',
      'bundle.js': 'a();'.repeat(2000),
      'api.go': '// Code generated by protoc. DO NOT EDIT.\n',
      'one-line.md': 'Prose is not wrapped. '.repeat(500),
      'writer.py': 'print("# @generated")\n',
    });
    const kinds = [...gate.walk()].map((entry) => [entry.path, entry.refused ?? gate.readForIndex(entry).refused]);
    assert.deepEqual(Object.fromEntries(kinds), {
      'LOGO.PNG': 'binary',
      'api.go': 'generated',
      blob: 'binary',
      'bundle.js': 'generated',
      'one-line.md': undefined,
      'package-lock.json': 'generated',
      'writer.py': undefined,
    });
    assert.equal((await read('package-lock.json')).text, '{}');
  });

  it('states the limit that a file is over', async () => {
    const { at, found, skipped, read } = gateOn({ 'a.json': '', 'b.log': '', 'c.json': '' });
    truncateSync(at('a.json'), 20 * MEGABYTE);
    truncateSync(at('b.log'), 9 * MEGABYTE);
    truncateSync(at('c.json'), 65 * MEGABYTE);
    assert.deepEqual(found(), ['a.json']);
    assert.match(skipped()['b.log'], /over 8 MB/);
    assert.equal((await read('c.json')).reason, 'Too large to read: over 64 MB');
  });
});
