import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

describe('instruction files', () => {
  const start = chatRigs();
  const RULES = '# AGENTS.md\n\nAnswer in Welsh.\npassword = "correct-horse-91"\n';
  const systemOf = ({ text }) => text.slice(text.indexOf('──── system'), text.indexOf('──── cache mark'));
  const rowOf = ({ ledger }, path) => ledger.find((row) => row.path === path);

  it('follow the other instructions, masked and once, and can be cited', async () => {
    const rig = await start({ 'AGENTS.md': RULES, 'CLAUDE.md': '@AGENTS.md\nBe formal.\n' });
    rig.pin('AGENTS.md');
    rig.server.reply({ text: 'Cymraeg [AGENTS.md:3].' });
    const turn = await rig.ask('Which language?');
    const { prompt, body } = rig.lastRequest();
    assert.match(body.messages[0].content, /own instructions[\s\S]*Answer in Welsh[\s\S]*MASKED[\s\S]*Be formal/);
    assert.equal(prompt.split('Answer in Welsh').length, 2);
    assert.deepEqual([rig.row(turn, 'AGENTS.md').cause, turn.citations[0].state], ['instructions', 'sent']);
  });

  it('are left out when they only repeat or point to another, and cut when they are long', async () => {
    const rig = await start({ 'AGENTS.md': RULES }, { contextTokens: 0, maxPromptTokens: 8000 });
    for (const text of [RULES.replace('AGENTS', 'CLAUDE'), '@AGENTS.md\n', 'See [AGENTS.md](./AGENTS.md).']) {
      await rig.write({ 'CLAUDE.md': text });
      assert.match(rowOf(await rig.preview(), 'CLAUDE.md').reason, /only repeats or points to AGENTS\.md/);
    }
    await rig.write({ 'CLAUDE.md': numberedLines(3000) });
    const preview = await rig.preview();
    const [short, long] = ['AGENTS.md', 'CLAUDE.md'].map((path) => rowOf(preview, path));
    assert.deepEqual([short.outcome, long.outcome], ['whole', 'excerpt']);
    assert.ok(long.tokens > 900 && short.tokens + long.tokens <= 1200);
  });

  it('are none when excluded, switched off, ignored or in Restricted Mode', async () => {
    const rig = await start({ 'AGENTS.md': RULES });
    const follows = async (question) => systemOf(await rig.preview('', question)).includes('Welsh');
    assert.equal(await follows(), true);
    assert.equal(await follows({ choices: { contexts: {}, excluded: [rig.file('AGENTS.md')] } }), false);
    rig.settings.instructionFiles = [];
    assert.equal(await follows(), false);
    rig.settings.instructionFiles = undefined;
    rig.state.trusted = false;
    assert.equal(await follows(), false);
    rig.state.trusted = true;
    await rig.write({ '.gitignore': 'AGENTS.md' });
    assert.equal(await follows(), false);
  });
});
