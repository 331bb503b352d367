import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Connection } from '../../../src/storage/connection.ts';
import { TEAM_FILE } from '../../../src/workspace/contexts/team-file.ts';
import { chatRigs } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';
import { RELEASES } from '../storage/release-stores.ts';

const NO_FOLDER = '{ "folder": { "active": false } }';

describe('a pinned range', () => {
  const start = chatRigs();
  const TERMS = 'Fire is covered.\nTheft has an excess.\nGlass gets replaced.\nClaims close in May.\n';
  const FILES = { [TEAM_FILE]: NO_FOLDER, 'terms.md': TERMS };
  const range = (startLine, endLine = startLine) => ({ range: { startLine, endLine } });
  async function sentOf(rig) {
    rig.server.reply({ text: 'Yes.' });
    const turn = await rig.ask('xyzzy', { conversationId: undefined });
    const lines = TERMS.trim().split('\n');
    return { lines: lines.filter((line) => rig.lastRequest().prompt.includes(line)), row: rig.row(turn, 'terms.md') };
  }

  it('follows an insertion that comes right after it was pinned', async () => {
    const rig = await start(FILES);
    rig.pin('terms.md', range(2));
    await rig.write({ 'terms.md': `Terms\n${TERMS}` });
    const { lines, row } = await sentOf(rig);
    assert.deepEqual([lines, row.ranges], [['Theft has an excess.'], [{ startLine: 3, endLine: 3 }]]);
  });

  it('holds a line whose secret is masked and whose image is left out', async () => {
    const line = `ghp_${'a1B2c3D4e5F6'.repeat(3)} data:image/png;base64,${'iVBORw0KGgo/+Ax9'.repeat(40)}`;
    const rig = await start({ ...FILES, 'terms.md': `${TERMS}${line}\n` });
    rig.pin('terms.md', range(5));
    assert.deepEqual((await sentOf(rig)).row.ranges, [{ startLine: 5, endLine: 5 }]);
  });

  it('sends nothing once its lines are deleted, says so, and comes back with them', async () => {
    const rig = await start(FILES);
    rig.pin('terms.md', range(2));
    await rig.write({ 'terms.md': TERMS.replace(/Theft.*\n/, '') });
    const { lines, row } = await sentOf(rig);
    assert.deepEqual([lines, row.outcome], [[], 'omitted']);
    assert.match(row.reason, /pin of line 2 is lost/);
    await rig.write({ 'terms.md': TERMS });
    assert.deepEqual((await sentOf(rig)).lines, ['Theft has an excess.']);
  });

  it('stays lost beside another pin that takes its line number', async () => {
    const rig = await start(FILES);
    rig.pin('terms.md', range(2));
    rig.pin('terms.md', range(3));
    await rig.write({ 'terms.md': TERMS.replace(/Theft.*\n/, '') });
    assert.deepEqual((await sentOf(rig)).lines, ['Glass gets replaced.']);
    const [held, lost] = rig.workspace.pins.list();
    assert.deepEqual([held.lost, lost.lost], [undefined, true]);
    rig.workspace.pins.removeOne(lost);
    assert.deepEqual(rig.workspace.pins.list(), [held]);
  });

  it('that version 0.1.0 stored follows the edits made since', async () => {
    const [folder, storageFolder] = [makeFolder({ ...FILES, 'terms.md': `Terms\n\n${TERMS}` }), makeFolder()];
    copyFileSync(join(RELEASES, '0.1.0/pins.sqlite'), join(storageFolder, 'pins.sqlite'));
    const old = new Connection(join(storageFolder, 'pins.sqlite'));
    const prints = Uint32Array.from(TERMS.split('\n'), (line) => crc32(line));
    const row = [join(folder, 'terms.md'), new Uint8Array(prints.buffer)];
    old.run("INSERT INTO pins VALUES (?, 2, 3, 'excerpt', NULL, 'an older text', ?)", ...row);
    old.close();
    const rig = await start({}, { folder, storageFolder });
    assert.deepEqual((await sentOf(rig)).lines, ['Theft has an excess.', 'Glass gets replaced.']);
    assert.equal(rig.workspace.pins.list()[0].overflow, 'excerpt');
  });
});

describe('a broken team file', () => {
  const start = chatRigs();
  const BROKEN = `<<<<<<< ours\n${NO_FOLDER}`;
  const FILES = { 'pay.md': 'Salaries are private.\n', 'open.md': 'Opening hours are nine to five.\n' };
  async function ask(rig, question = {}) {
    rig.server.reply({ text: 'Yes.' });
    const { notices } = await rig.ask('What are the salaries?', question);
    return { notices: notices.join(), prompt: rig.lastRequest().prompt };
  }

  it('lets only pins through from the start, and is named on every turn until it is fixed', async () => {
    const rig = await start({ ...FILES, [TEAM_FILE]: BROKEN });
    rig.pin('open.md');
    const choices = { contexts: { [`folder:${rig.folder}`]: true }, excluded: [] };
    for (const { notices, prompt } of [await ask(rig, { choices }), await ask(rig)]) {
      assert.match(
        notices,
        /groundwork\.json of app is broken \(line 1: Unresolved merge conflict\).*nothing in app is searched or sent/,
      );
      assert.match(prompt, /nine to five/);
      assert.doesNotMatch(prompt, /private|pay\.md/);
    }
    await rig.write({ [TEAM_FILE]: '{}' });
    const { notices, prompt } = await ask(rig);
    assert.deepEqual([notices, /private/.test(prompt)], ['', true]);
  });

  it('gives way to its last good version, but not to the absence of any', async () => {
    const good =
      '{ "folder": { "active": false, "pins": [] }, "contexts": [{ "name": "A", "globs": ["open.md"], "active": true }] }';
    const [edited, created] = [await start({ ...FILES, [TEAM_FILE]: good }), await start(FILES)];
    for (const rig of [edited, created]) await rig.write({ [TEAM_FILE]: BROKEN });
    const [first, second] = [await ask(edited), await ask(created)];
    assert.match(first.notices, /its last good version is used/);
    assert.match(first.prompt, /nine to five/);
    assert.doesNotMatch(first.prompt + second.prompt, /private/);
  });

  it('is named when search answers, as no model is connected', async () => {
    const rig = await start({ ...FILES, [TEAM_FILE]: BROKEN });
    Object.assign(rig.state, { configs: [], chosen: undefined });
    const { answer, notices } = await rig.ask('What are the salaries?');
    assert.doesNotMatch(answer, /private/);
    assert.match(notices.join(), /is broken/);
  });
});
