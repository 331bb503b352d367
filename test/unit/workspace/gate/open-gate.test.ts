import assert from 'node:assert/strict';
import { rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { mock } from 'node:test';
import { sha256 } from '../../../../src/base/hash.ts';
import { GITHUB_TOKEN, gateOn, keyBlock } from './gate-fixture.ts';

describe('reading through the gate', () => {
  it('refuses environment files and keys by name, and reads their harmless neighbours', () => {
    const secret = ['.env', '.ENV.local', '.env.production', 'prod.env', '.envrc', 'id_rsa', 'tls.KEY', '.netrc'];
    const harmless = ['.env.example', '.environment.md', 'env.ts', 'id_rsa.pub', 'keys.md', 'vite.env.d.ts'];
    const { found } = gateOn(Object.fromEntries([...secret, ...harmless].map((name) => [name, 'A=1'])));
    assert.deepEqual(found(), harmless);
  });

  it('refuses a key under any name, for the index too, and reads a certificate', async () => {
    const { gate, at, read } = gateOn({
      'notes.txt': `\n${keyBlock('OPENSSH PRIVATE KEY')}\n`,
      'both.pem': `${keyBlock('CERTIFICATE')}\n${keyBlock('ENCRYPTED PRIVATE KEY')}`,
      'wide.txt': Buffer.from(`\ufeff${keyBlock()}`, 'utf16le'),
      'cert.pem': keyBlock('CERTIFICATE'),
    });
    for (const name of ['notes.txt', 'both.pem', 'wide.txt']) {
      assert.equal((await read(name)).refused, 'secret');
      assert.equal(gate.readForIndex(gate.inspect(at(name))).refused, 'secret');
    }
    assert.equal((await read('cert.pem')).text, keyBlock('CERTIFICATE'));
  });

  it('refuses a secret or ignored file through a link with an innocent name', async () => {
    const { at, read, found } = gateOn({ '.env': 'A=1', '.gitignore': 'private', 'private/a.md': 'a' });
    symlinkSync('.env', at('notes.md'));
    symlinkSync('private', at('public'));
    assert.match((await read('notes.md')).reason, /^A link to \.env\. An environment file/);
    assert.equal((await read('public/a.md')).refused, 'ignored');
    assert.deepEqual(found(), ['.gitignore']);
  });

  it('sends unsaved edits, masked and with plain line ends, until they are dropped', async () => {
    const { gate, at, read } = gateOn({ 'a.md': 'saved' });
    gate.setUnsaved(at('a.md'), `edited\r\n${GITHUB_TOKEN}`);
    const { text, hash, unsaved, notes } = await read('a.md');
    assert.deepEqual([text, hash, unsaved, notes], ['edited\n***MASKED***', sha256(text), true, ['1 secret masked']]);
    gate.setUnsaved(at('a.md'), undefined);
    assert.equal((await read('a.md')).text, 'saved');
  });

  it('lets no refused text through as an unsaved edit', async () => {
    const { gate, at, read } = gateOn({ '.env': '', '.gitignore': 'b.md', 'b.md': '', 'c.md': '', 'd.md': keyBlock() });
    const edits = { '.env': 'A=1', 'b.md': 'b', 'c.md': keyBlock(), 'd.md': keyBlock().slice(40) };
    for (const [name, text] of Object.entries(edits)) {
      gate.setUnsaved(at(name), text);
      assert.deepEqual(Object.keys(await read(name)), ['file', 'path', 'refused', 'reason']);
    }
  });

  it('sees each rewrite of a file, even one with the same size and time, with no word from a watcher', async () => {
    const { at, read } = gateOn({ 'a.md': '' });
    for (let version = 0; version < 10; version++) {
      writeFileSync(at('a.md'), `v${version}`);
      utimesSync(at('a.md'), 1000, 1000);
      assert.equal((await read('a.md')).text, `v${version}`);
    }
    rmSync(at('a.md'));
    assert.equal((await read('a.md')).refused, 'missing');
  });

  it('sees a change to a file that had long been at rest', async () => {
    const { at, read } = gateOn({ 'a.md': 'old' });
    mock.timers.enable({ apis: ['Date'], now: Date.now() + 60_000 });
    try {
      assert.equal((await read('a.md')).text, 'old');
      writeFileSync(at('a.md'), 'newer');
      assert.equal((await read('a.md')).text, 'newer');
    } finally {
      mock.timers.reset();
    }
  });

  it('reads a one-line JSON file of 20 MB and a log of 5 MB to their ends', async () => {
    const json = `[${'{"id":12345678901234567890,"note":"café"},'.repeat(500_000)}"${GITHUB_TOKEN}"]`;
    const log = '2024-01-01 12:00:00 INFO request served in 12 ms\n'.repeat(110_000);
    const { read } = gateOn({ 'a.json': json, 'a.log': log });
    assert.equal((await read('a.json')).hash, sha256(json.replace(GITHUB_TOKEN, '***MASKED***')));
    assert.equal((await read('a.log')).hash, sha256(log));
  });

  it('says that a folder is no file', async () => {
    assert.equal((await gateOn({ 'a/b.md': '' }).read('a')).reason, 'A folder, not a file');
  });
});
