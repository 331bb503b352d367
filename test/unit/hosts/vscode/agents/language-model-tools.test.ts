import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { declaredTools } from '../../../../../scripts/declare-tools.mjs';
import { ROOT } from '../../../../../scripts/paths.mjs';
import { createAgentTools } from '../../../../../src/app/agents/agent-tools.ts';
import { NO_CHOICES } from '../../../../../src/chat/question.ts';
import { chatRigs } from '../../../../support/chat.ts';

describe("the tools for the editor's agents", () => {
  const start = chatRigs();

  it('are declared in the manifest as the registry has them', () => {
    const { contributes } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    assert.deepEqual(contributes.languageModelTools, declaredTools(), 'Run `node scripts/declare-tools.mjs`.');
  });

  it('read no file that the user took out, and none in Restricted Mode', async () => {
    const rig = await start({ 'a.md': 'Open words.', 'b.md': 'Closed words.' });
    const tools = createAgentTools({
      core: rig.core,
      choices: () => ({ ...NO_CHOICES, excluded: [rig.file('b.md')] }),
    });
    const read = async (path) =>
      (await tools.prepare({ name: 'read_file', arguments: { path } }).value.run(new AbortController().signal)).text;
    assert.match(await read('a.md'), /Open words/);
    assert.match(await read('b.md'), /not in the active contexts/);
    rig.state.trusted = false;
    assert.match(await read('a.md'), /^The editor has this folder in Restricted Mode/);
  });
});
