import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { conversationMarkdown } from '../../../../src/hosts/vscode/chat/transcript/conversation-markdown.ts';
import { exportFile } from '../../../../src/tracing/export-file.ts';
import { isExport } from '../../../../src/workspace/gate/file-kinds.ts';
import { chatRigs } from '../../../support/chat.ts';
import { makeFolder } from '../../../support/files.ts';

describe('what a turn does not send', () => {
  const start = chatRigs();

  /** All that the server got in a new conversation, in which the model reads `paths`. */
  async function sentWhenReading(rig, paths, question = {}) {
    rig.server.reply(
      { toolCalls: paths.map((path) => ({ name: 'read_file', arguments: { path } })) },
      { text: 'Done.' },
    );
    await rig.chat.ask({ text: 'What about the merger?', ...question });
    return JSON.stringify(rig.lastRequest().body);
  }

  it('includes its own exports under any name, until the user pins or attaches one', async () => {
    const rig = await start({ 'a.md': 'Nothing of note.' }, { contextTokens: 50_000 });
    rig.server.reply({ text: 'The merger is with Quokka.' });
    const turn = await rig.ask('Who is the merger with?');
    const outside = makeFolder();
    const files = { 'c.md': conversationMarkdown('Merger', [turn]) };
    for (const name of ['t.json', 't.jsonl']) {
      await exportFile(rig.traces, [turn.traceId], join(outside, name));
      files[name] = readFileSync(join(outside, name), 'utf8');
    }
    files['tidied.txt'] = JSON.stringify(JSON.parse(files['t.json']), null, 2);
    await rig.write(files);

    const sent = await sentWhenReading(rig, Object.keys(files));
    assert.deepEqual([sent.includes('Quokka'), sent.match(/is an export from Groundwork/g).length], [false, 4]);
    const attachments = [{ kind: 'file', file: rig.file('t.json') }];
    assert.match(await sentWhenReading(rig, ['a.md'], { attachments }), /Quokka/);
    rig.pin('c.md');
    assert.match(await sentWhenReading(rig, ['a.md']), /Quokka/);
  });

  it("knows the exports of version 0.1.0, and takes neither a quiz nor another program's spans for one", () => {
    const spansOf = (service) =>
      JSON.stringify({
        resourceSpans: [{ resource: { attributes: [{ key: 'service.name', value: { stringValue: service } }] } }],
      });
    const conversation = '# Title\n\n## Question 1\n\n> Why?\n\nBecause.\n\n---\n\n- Model: a\n';
    const texts = [spansOf('groundwork'), conversation, spansOf('shop'), '# Quiz\n\n## Question 1\n\nWhy?\n\n---\n'];
    assert.deepEqual(texts.map(isExport), [true, true, false, false]);
  });

  it('includes a file that the context leaves out, when the model asks for a link to it', async () => {
    const team = { folder: { active: false }, contexts: [{ name: 'a', globs: ['*.md', '!plan.md'], active: true }] };
    const rig = await start({
      'plan.md': 'Quokka',
      'open.md': 'Wombat',
      '.vscode/groundwork.json': JSON.stringify(team),
    });
    symlinkSync('plan.md', rig.file('link.md'));
    const sent = await sentWhenReading(rig, ['link.md', 'open.md']);
    assert.deepEqual([sent.includes('Quokka'), sent.includes('Wombat')], [false, true]);
  });
});
