import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { contentOf } from '../../../../src/tracing/dialects/read/content.ts';
import { spanOf } from '../../../support/trace-fixtures.ts';

const json = JSON.stringify;
const read = (attributes, more = {}) => contentOf(spanOf('a', { attributes, ...more }));
const withoutAbsent = (value) => JSON.parse(json(value));
const event = (name, attributes) => ({ name, at: 0, attributes });

const ARGUMENTS = '{"city":"Oslo"}';
const SCHEMA = { type: 'object' };

/** One exchange, as each convention records it. */
const CONVENTIONS = {
  GenAI: {
    'gen_ai.system_instructions': json([{ type: 'text', content: 'Be brief.' }]),
    'gen_ai.input.messages': json([
      { role: 'user', parts: [{ type: 'text', content: 'Weather?' }] },
      { role: 'assistant', parts: [{ type: 'tool_call', id: 'c1', name: 'weather', arguments: { city: 'Oslo' } }] },
      { role: 'tool', parts: [{ type: 'tool_call_response', id: 'c1', response: 'rain' }] },
    ]),
    'gen_ai.output.messages': [{ role: 'assistant', parts: [{ type: 'text', content: 'It rains.' }] }],
    'gen_ai.tool.definitions': json([{ type: 'function', name: 'weather', parameters: SCHEMA }]),
    'gen_ai.response.finish_reasons': ['stop'],
  },
  OpenInference: {
    'llm.input_messages.10.message.role': 'tool',
    'llm.input_messages.10.message.content': 'rain',
    'llm.input_messages.10.message.tool_call_id': 'c1',
    'llm.input_messages.0.message.role': 'system',
    'llm.input_messages.0.message.content': 'Be brief.',
    'llm.input_messages.1.message.role': 'user',
    'llm.input_messages.1.message.contents.0.message_content.type': 'text',
    'llm.input_messages.1.message.contents.0.message_content.text': 'Weather?',
    'llm.input_messages.2.message.role': 'assistant',
    'llm.input_messages.2.message.tool_calls.0.tool_call.id': 'c1',
    'llm.input_messages.2.message.tool_calls.0.tool_call.function.name': 'weather',
    'llm.input_messages.2.message.tool_calls.0.tool_call.function.arguments': ARGUMENTS,
    'llm.output_messages.0.message.role': 'assistant',
    'llm.output_messages.0.message.content': 'It rains.',
    'llm.tools.0.tool.json_schema': json({ type: 'function', function: { name: 'weather', parameters: SCHEMA } }),
    'llm.finish_reason': 'stop',
    'input.value': '{"messages":"the same again"}',
  },
  OpenLLMetry: {
    'gen_ai.prompt.0.role': 'system',
    'gen_ai.prompt.0.content': 'Be brief.',
    'gen_ai.prompt.1.role': 'user',
    'gen_ai.prompt.1.content': json([{ type: 'text', text: 'Weather?' }]),
    'gen_ai.prompt.2.role': 'assistant',
    'gen_ai.prompt.2.tool_calls.0.id': 'c1',
    'gen_ai.prompt.2.tool_calls.0.name': 'weather',
    'gen_ai.prompt.2.tool_calls.0.arguments': ARGUMENTS,
    'gen_ai.prompt.3.role': 'tool',
    'gen_ai.prompt.3.content': 'rain',
    'gen_ai.prompt.3.tool_call_id': 'c1',
    'gen_ai.completion.0.content': 'It rains.',
    'llm.request.functions.0.name': 'weather',
    'llm.request.functions.0.parameters': json(SCHEMA),
    'llm.response.finish_reason': 'stop',
  },
  'Vercel AI': {
    'ai.prompt.messages': json([
      { role: 'system', content: 'Be brief.' },
      { role: 'user', content: [{ type: 'text', text: 'Weather?' }] },
      {
        role: 'assistant',
        content: [{ type: 'tool-call', toolCallId: 'c1', toolName: 'weather', input: { city: 'Oslo' } }],
      },
      { role: 'tool', content: [{ type: 'tool-result', toolCallId: 'c1', output: { type: 'text', value: 'rain' } }] },
    ]),
    'ai.response.text': 'It rains.',
    'ai.prompt.tools': [json({ type: 'function', name: 'weather', inputSchema: SCHEMA })],
    'ai.response.finishReason': 'stop',
  },
};

describe('reading a span’s content', () => {
  for (const [convention, attributes] of Object.entries(CONVENTIONS)) {
    it(`reads an exchange with a tool call from ${convention} attributes`, () => {
      const { inputMessages, outputMessages, offeredTools, finishReason, input } = withoutAbsent(read(attributes));
      assert.deepEqual(inputMessages, [
        { role: 'system', parts: [{ type: 'text', text: 'Be brief.' }] },
        { role: 'user', parts: [{ type: 'text', text: 'Weather?' }] },
        { role: 'assistant', parts: [{ type: 'call', name: 'weather', callId: 'c1', text: ARGUMENTS }] },
        { role: 'tool', parts: [{ type: 'result', callId: 'c1', text: 'rain' }] },
      ]);
      assert.deepEqual(outputMessages, [{ role: 'assistant', parts: [{ type: 'text', text: 'It rains.' }] }]);
      assert.deepEqual(offeredTools, [{ name: 'weather', parameters: json(SCHEMA) }]);
      assert.deepEqual([finishReason, input], ['stop', undefined]);
    });
  }

  it('reads a tool’s arguments and result under each convention’s names', () => {
    for (const [given, got] of [
      ['gen_ai.tool.call.arguments', 'gen_ai.tool.call.result'],
      ['input.value', 'output.value'],
      ['traceloop.entity.input', 'traceloop.entity.output'],
      ['ai.toolCall.args', 'ai.toolCall.result'],
    ]) {
      const { input, output } = read({ [given]: ARGUMENTS, [got]: 0 });
      assert.deepEqual([input, output], [ARGUMENTS, '0']);
    }
  });

  it('reads a call that Google’s agent kit recorded, and a finish reason that stands in its message', () => {
    const { input, output, finishReason } = read({
      'gcp.vertex.agent.llm_request': '{"contents":[]}',
      'gcp.vertex.agent.llm_response': '{"content":{}}',
    });
    assert.deepEqual([input, output, finishReason], ['{"contents":[]}', '{"content":{}}', undefined]);
    assert.equal(read({ 'gen_ai.completion.0.finish_reason': 'length' }).finishReason, 'length');
  });

  it('reads messages that were recorded as events', () => {
    const events = [
      event('gen_ai.user.message', { content: 'Hi' }),
      event('gen_ai.choice', { message: '{"content":"Yes"}' }),
    ];
    const { inputMessages, outputMessages } = read({}, { events });
    assert.deepEqual(
      [...inputMessages, ...outputMessages].map(({ role, parts }) => `${role}: ${parts[0].text}`),
      ['user: Hi', 'assistant: Yes'],
    );
  });

  it('keeps a message list that was cut short, and an answer that is JSON, as text', () => {
    const cut = '[{"role":"user","parts":[{"ty';
    const content = read({ 'gen_ai.input.messages': cut, 'gen_ai.completion.0.content': '[{"type":"fruit"}]' });
    assert.equal(content.inputMessages[0].parts[0].text, cut);
    assert.deepEqual(content.outputMessages[0].parts, [{ type: 'text', text: '[{"type":"fruit"}]' }]);
  });

  it('keeps a large integer in a tool call exact', () => {
    const messages = '[{"role":"assistant","parts":[{"type":"tool_call","arguments":{"id":12345678901234567891}}]}]';
    assert.equal(
      read({ 'gen_ai.output.messages': messages }).outputMessages[0].parts[0].text,
      '{"id":12345678901234567891}',
    );
  });

  it('keeps passages in their recorded order, with their places and score parts', () => {
    const own = {
      id: 'a.ts:3-9',
      score: 2,
      file: '/w/a.ts',
      startLine: 3,
      endLine: 9,
      content: 'x',
      scoreParts: { bm25: 2 },
    };
    assert.deepEqual(read({ 'gen_ai.retrieval.documents': json([own]) }).passages, [
      {
        label: 'a.ts:3-9',
        text: 'x',
        score: 2,
        scoreParts: [['bm25', 2]],
        place: { file: '/w/a.ts', startLine: 3, endLine: 9 },
      },
    ]);
    const { passages } = read({
      'retrieval.documents.0.document.score': 0.2,
      'retrieval.documents.0.document.metadata': '{"source":"near.md"}',
      'retrieval.documents.1.document.score': 0.9,
    });
    assert.deepEqual(
      passages.map(({ label, score }) => [label, score]),
      [
        ['near.md', 0.2],
        ['Document 2', 0.9],
      ],
    );
  });

  it('reads evaluations from events and from attributes, a score of zero included', () => {
    const events = [
      event('gen_ai.evaluation.result', { 'gen_ai.evaluation.name': 'cited', 'gen_ai.evaluation.score.value': 0 }),
    ];
    const { evaluations } = read({ 'evaluation.name': 'tone', 'evaluation.label': 'fine' }, { events });
    assert.deepEqual(withoutAbsent(evaluations), [
      { name: 'tone', label: 'fine' },
      { name: 'cited', score: 0 },
    ]);
  });

  it('gives a failure its stack, and its status message when the exception has none', () => {
    const events = [
      event('exception', { 'exception.type': 'E', 'exception.message': '', 'exception.stacktrace': 'at f' }),
    ];
    assert.deepEqual(read({}, { status: 'failure', statusMessage: 'Down', events }).errors, [
      { type: 'E', message: 'Down', stack: 'at f' },
    ]);
    assert.deepEqual(read({}).errors, []);
  });

  it('gives only text for any value under any known name', async () => {
    const names = [
      ...Object.values(CONVENTIONS).flatMap(Object.keys),
      ...['ai.prompt', 'gen_ai.retrieval.documents', 'groundwork.content.ledger', 'groundwork.content.citations'],
    ];
    const key = fc.constantFrom(
      'role',
      'parts',
      'content',
      'type',
      'text',
      'id',
      'function',
      'ranges',
      'file',
      'toString',
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.jsonValue({ maxDepth: 1 }),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(key, tie('value')),
      ),
    }));
    const attributes = fc.dictionary(
      fc.constantFrom(...names),
      fc.oneof(
        value,
        value.map((it) => json(it)),
      ),
    );
    await fc.assert(
      fc.property(attributes, (recorded) => {
        const { inputMessages, outputMessages, passages, ledger, offeredTools } = read(recorded);
        const texts = [
          ...[...inputMessages, ...outputMessages].flatMap(({ role, parts }) => [
            role,
            ...parts.map(({ text }) => text),
          ]),
          ...passages.map(({ label }) => label),
          ...ledger.map(({ path }) => path),
          ...offeredTools.map(({ name }) => name),
        ];
        for (const text of texts) assert.equal(typeof text, 'string');
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('survives JSON that is nested 100,000 deep', () => {
    const deep = `${'['.repeat(100_000)}${']'.repeat(100_000)}`;
    assert.equal(read({ 'gen_ai.input.messages': deep }).inputMessages.length, 1);
  });
});
