import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { otlpRequest, otlpSpan, spanIdOf, traceIdOf } from '../../support/otlp.ts';
import { ALL, closeTracingWindows, SUCCESS, textOnDisk, tracingWindow } from '../../support/tracing.ts';

const SECRET = 'zebra crossing';

async function recordSecrets(window) {
  const root = await window.recorder.startTurn({ conversationId: 'c1', title: SECRET, question: SECRET });
  root.setProfile({ version: 'v1', text: SECRET });
  const call = root.child('chat m', 'model', {
    'gen_ai.request.model': 'm',
    'gen_ai.usage.input_tokens': 9,
    'gen_ai.input.messages': SECRET,
    'groundwork.content.request': SECRET.repeat(1000),
  });
  call.event('gen_ai.evaluation.result', { 'gen_ai.evaluation.explanation': SECRET });
  call.end({ status: 'failure', error: new Error(SECRET) });
  root.end(SUCCESS);
  return root.traceId;
}

const CONTENT_KEYS = `gen_ai.input.messages gen_ai.output.messages gen_ai.system_instructions gen_ai.tool.call.arguments
  gen_ai.tool.call.result gen_ai.retrieval.query.text gen_ai.request.stop_sequences input.value output.value metadata
  llm.input_messages.0.message.content retrieval.documents.0.document.content llm.invocation_parameters
  gen_ai.prompt.0.content gen_ai.completion.0.content traceloop.entity.input ai.prompt ai.response.text
  ai.toolCall.args http.url db.statement my.own.field groundwork.content.title groundwork.content.note`.split(/\s+/);

const FOREIGN = otlpRequest(
  [
    otlpSpan({
      attributes: {
        ...Object.fromEntries(CONTENT_KEYS.map((key) => [key, SECRET])),
        'ai.toolCall.result': 4111111111111111,
        'embedding.embeddings.0.embedding.vector': [0.125, 0.25],
        'openinference.span.kind': 'LLM',
        'llm.model_name': 'm',
        'llm.token_count.prompt': '12',
        'session.id': 's1',
      },
      status: { code: 2, message: SECRET },
      traceState: SECRET,
      events: [
        { name: 'exception', attributes: { 'exception.type': 'E', 'exception.message': SECRET } },
        { name: SECRET },
      ],
      links: [
        { traceId: traceIdOf(2), spanId: spanIdOf(2), attributes: [{ key: 'why', value: { stringValue: SECRET } }] },
      ],
    }),
  ],
  { 'service.name': 'shop', 'process.command_args': [SECRET] },
);

describe('recording levels', () => {
  afterEach(closeTracingWindows);

  it('keeps the text at full', async () => {
    const [own, foreign] = [tracingWindow(), tracingWindow()];
    await recordSecrets(own);
    await foreign.import(FOREIGN);
    for (const { file } of [own, foreign]) assert.ok(textOnDisk(file).includes(SECRET));
  });

  it("keeps a turn's steps and usage at no-content, and none of its text", async () => {
    const window = tracingWindow({ recording: 'no-content' });
    const traceId = await recordSecrets(window);
    window.traces.renameConversation('c1', SECRET);
    const { usage, model, profileVersion } = window.traces.summary(traceId);
    assert.deepEqual([usage, model, profileVersion], [{ input: 9 }, 'm', 'v1']);
    assert.equal(window.traces.spans(traceId)[1].status, 'failure');
    assert.equal(window.traces.groups({}, ALL)[0].title, 'Conversation c1');
    assert.ok(!textOnDisk(window.file).includes(SECRET));
  });

  it('keeps only known labels and measures of an imported trace at no-content', async () => {
    const window = tracingWindow({ recording: 'no-content' });
    await window.import(FOREIGN);
    const { kind, status, usage, attributes, events } = window.traces.span(traceIdOf(1), spanIdOf(1));
    assert.deepEqual([kind, status, usage], ['model', 'failure', { input: 12 }]);
    assert.deepEqual(Object.keys(attributes), [
      'openinference.span.kind',
      'llm.model_name',
      'llm.token_count.prompt',
      'session.id',
    ]);
    assert.deepEqual(events[0].attributes, { 'exception.type': 'E' });
    assert.ok(!textOnDisk(window.file).includes(SECRET));
  });

  it('writes no more text once the level is lowered in the middle of a turn', async () => {
    const window = tracingWindow();
    const root = await window.start();
    window.settings.recording = 'off';
    root.set({ 'gen_ai.output.messages': SECRET });
    root.end(SUCCESS);
    assert.equal(window.traces.summary(root.traceId).status, 'success');
    assert.ok(!textOnDisk(window.file).includes(SECRET));
  });

  it('gives a turn an id but no file when off, and tells an import why nothing was kept', async () => {
    const window = tracingWindow({ recording: 'off' });
    assert.match(await recordSecrets(window), /^[\da-f]{32}$/);
    await assert.rejects(window.import(FOREIGN), /recording is off \(groundwork\.traces\.recording\)/);
    assert.equal(existsSync(window.file), false);
  });
});
