import assert from 'node:assert/strict';
import { otlpRequest, otlpSpan, traceIdOf } from '../../../support/otlp.ts';
import { closeTracingWindows, tracingWindow } from '../../../support/tracing.ts';

const SAME_CALL = {
  GenAI: {
    'gen_ai.operation.name': 'chat',
    'gen_ai.request.model': 'm',
    'gen_ai.conversation.id': 's',
    'gen_ai.usage.input_tokens': 100,
    'gen_ai.usage.output_tokens': 20,
    'gen_ai.usage.reasoning.output_tokens': 5,
    'gen_ai.usage.cache_read.input_tokens': 60,
    'gen_ai.usage.cache_creation.input_tokens': 10,
  },
  OpenInference: {
    'openinference.span.kind': 'LLM',
    'llm.model_name': 'm',
    'session.id': 's',
    'llm.token_count.prompt': '100',
    'llm.token_count.completion': 20,
    'llm.token_count.completion_details.reasoning': 5,
    'llm.token_count.prompt_details.cache_read': 60,
    'llm.token_count.prompt_details.cache_write': { doubleValue: 10 },
  },
  'OpenLLMetry, whose input may leave the cache out': {
    'llm.request.type': 'completion',
    'gen_ai.response.model': 'm',
    'traceloop.association.properties.session_id': 's',
    'gen_ai.usage.prompt_tokens': 30,
    'gen_ai.usage.completion_tokens': 20,
    'llm.usage.reasoning_tokens': 5,
    'gen_ai.usage.cache_read_input_tokens': 60,
    'gen_ai.usage.cache_creation_input_tokens': 10,
  },
  'Vercel AI': {
    'ai.operationId': 'ai.streamText.doStream',
    'ai.model.id': 'm',
    'ai.telemetry.metadata.sessionId': 's',
    'ai.usage.inputTokens': 100,
    'ai.usage.outputTokens': 20,
    'ai.usage.reasoningTokens': 5,
    'ai.usage.cachedInputTokens': 60,
    'ai.usage.inputTokenDetails.cacheWriteTokens': 10,
  },
};

async function read(spans) {
  const window = tracingWindow();
  await window.import(otlpRequest(spans.map((span, index) => otlpSpan({ id: index + 1, at: index, ...span }))));
  return { summary: window.traces.summary(traceIdOf(1)), spans: window.traces.spans(traceIdOf(1)) };
}

describe('reading the conventions', () => {
  afterEach(closeTracingWindows);

  for (const [convention, attributes] of Object.entries(SAME_CALL)) {
    it(`reads the same model call from ${convention}`, async () => {
      const { summary, spans } = await read([{ attributes }]);
      assert.deepEqual([spans[0].kind, summary.model, summary.conversationId], ['model', 'm', 's']);
      assert.deepEqual(summary.usage, { input: 100, output: 20, reasoning: 5, cacheRead: 60, cacheWrite: 10 });
    });
  }

  it('gives each kind of step its kind', async () => {
    const cases = [
      ['gen_ai.operation.name', 'invoke_agent', 'agent'],
      ['gen_ai.operation.name', 'plan', 'planning'],
      ['gen_ai.operation.name', 'agent_handoff', 'handoff'],
      ['gen_ai.operation.name', 'constructor', 'custom'],
      ['openinference.span.kind', 'RERANKER', 'retriever'],
      ['openinference.span.kind', 'GUARDRAIL', 'guardrail'],
      ['openinference.span.kind', 'EVALUATOR', 'evaluator'],
      ['openinference.span.kind', ' Tool ', 'tool'],
      ['traceloop.span.kind', 'workflow', 'chain'],
      ['llm.request.type', 'embedding', 'embedding'],
      ['ai.operationId', 'ai.toolCall', 'tool'],
      ['ai.operationId', 'ai.generateText', 'chain'],
      ['gen_ai.request.model', 'm', 'model'],
      ['http.method', 'GET', 'custom'],
    ];
    const { spans } = await read(cases.map(([key, value]) => ({ attributes: { [key]: value } })));
    assert.deepEqual(
      spans.map(({ kind }) => kind),
      cases.map(([, , kind]) => kind),
    );
  });

  it('finds the first token in seconds, in milliseconds or as an event', async () => {
    const event = { name: 'llm.content.completion.chunk', timeUnixNano: otlpSpan({ at: 302 }).startTimeUnixNano };
    const { spans } = await read([
      { attributes: { 'gen_ai.response.time_to_first_chunk': 0.3 } },
      { attributes: { 'ai.response.msToFirstChunk': 300 } },
      { events: [event] },
    ]);
    assert.deepEqual(
      spans.map(({ firstTokenMs }) => firstTokenMs),
      [300, 300, 300],
    );
  });

  it('leaves a count that makes no sense absent, rather than zero', async () => {
    const attributes = { 'gen_ai.usage.input_tokens': '', 'gen_ai.usage.output_tokens': -1, 'llm.cost.total': 'free' };
    const { summary } = await read([{ attributes }]);
    assert.deepEqual([summary.usage, summary.cost], [{}, undefined]);
  });
});
