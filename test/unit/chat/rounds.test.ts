import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

const READ = { name: 'read_file', arguments: { path: 'large.md', startLine: 1 } };
const THOUGHT = { reasoning: 'I should read on.', toolCalls: [READ] };
const OVERFLOW = { status: 400, body: { error: { message: 'prompt is too long', code: 'context_length_exceeded' } } };

describe('the requests of one turn', () => {
  const start = chatRigs();

  async function startClaude(settings = {}) {
    const files = { 'pinned.md': numberedLines(2000, 'pin'), 'large.md': numberedLines(3000) };
    const rig = await start(files, { maxPromptTokens: 16_000, ...settings });
    rig.configure({ api: 'anthropic', model: 'claude-opus-5-1' });
    rig.pin('pinned.md');
    return rig;
  }
  const messagesOf = ({ raw }) =>
    JSON.parse(raw, (key, value) => (key === 'cache_control' ? undefined : value)).messages;
  const thoughtsIn = ({ body }) =>
    body.messages.flatMap(({ content }) => content).filter(({ type }) => type === 'thinking').length;

  it('repeat what was sent, though the model turns out to count more tokens and a setting changes', async () => {
    const rig = await startClaude();
    const { total } = (await rig.preview('Which entry?')).meter;
    rig.server.respond(() => {
      rig.settings.passageTokens = 500;
      return {
        ...THOUGHT,
        usage: { input: Math.round(total * 1.1), output: 5 },
        ...(rig.posts().length > 1 && { toolCalls: [], text: 'Done.' }),
      };
    });
    const turn = await rig.ask('Which entry?');
    const [first, second] = rig.posts();
    assert.deepEqual(messagesOf(second).slice(0, messagesOf(first).length), messagesOf(first));
    assert.deepEqual([turn.status, thoughtsIn(second)], ['success', 1]);
    assert.ok(turn.meter.total * 1.1 <= 16_000, 'the new round is cut to what the true count leaves');
  });

  it('drop the thinking from before an overflow changed them, and keep what came after', async () => {
    const rig = await startClaude();
    rig.server.reply(THOUGHT, OVERFLOW, THOUGHT, { text: 'Done.' });
    const turn = await rig.ask('Which entry?');
    assert.deepEqual([turn.status, rig.posts().map(thoughtsIn)], ['success', [0, 1, 0, 1]]);
    const held = messagesOf(rig.lastRequest())
      .flatMap(({ content }) => content)
      .find(({ type }) => type === 'tool_result');
    const [span] = rig.spans(turn).filter(({ kind }) => kind === 'tool');
    assert.ok(JSON.stringify(held).includes(JSON.stringify(span.attributes['gen_ai.tool.call.result'])));
  });

  it('drop the thinking when the tools are taken away', async () => {
    const rig = await startClaude({ maxRounds: 1 });
    rig.server.reply(THOUGHT, THOUGHT, { text: 'Done.' });
    await rig.ask('Which entry?');
    assert.deepEqual(rig.posts().map(thoughtsIn), [0, 1, 0]);
  });
});
