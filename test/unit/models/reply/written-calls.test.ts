import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { catchCalls } from '../../../../src/models/reply/written-calls.ts';

const properties = { path: { type: 'string' }, line: { type: 'integer' } };
const TOOLS = [{ name: 'read', description: '', parameters: { type: 'object', properties } }];
const ARGUMENTS = '{"path": "12", "line": 3}';
const JSON_CALL = `{"name": "read", "arguments": ${ARGUMENTS}}`;
const READ = { name: 'read', arguments: { path: '12', line: 3 } };
const QWEN_CODER =
  '<function=read>\n<parameter=path>\n12\n</parameter>\n<parameter=line>\n3\n</parameter>\n</function>';

/** Markup of a template's own. */
const MARKED = {
  Hermes: `<tool_call>\n${JSON_CALL}\n</tool_call>`,
  'Hermes, never closed': `<tool_call>${JSON_CALL}`,
  'Qwen2.5-Coder': `<tools>\n${JSON_CALL}\n</tools>`,
  'Qwen3-Coder': `<tool_call>\n${QWEN_CODER}\n</tool_call>`,
  'Qwen3-Coder, never opened': `${QWEN_CODER}\n</tool_call>`,
  'Llama 3.1': `<function=read>${ARGUMENTS}</function>`,
  'Llama 3.3': `<|python_tag|>{"type": "function", "name": "read", "parameters": ${ARGUMENTS}}<|eom_id|>`,
  Mistral: `[TOOL_CALLS] [${JSON_CALL}]`,
  'later Mistral': `[TOOL_CALLS]read[ARGS]${ARGUMENTS}`,
  GLM: '<tool_call>read\n<arg_key>path</arg_key>\n<arg_value>12</arg_value>\n<arg_key>line</arg_key>\n<arg_value>3</arg_value>\n</tool_call>',
  MiniMax:
    '<minimax:tool_call>\n<invoke name="read">\n<parameter name="path">12</parameter>\n<parameter name="line">3</parameter>\n</invoke>\n</minimax:tool_call>',
  'DeepSeek R1': `<｜tool▁calls▁begin｜><｜tool▁call▁begin｜>function<｜tool▁sep｜>read\n\`\`\`json\n${ARGUMENTS}\n\`\`\`<｜tool▁call▁end｜><｜tool▁calls▁end｜>`,
  'DeepSeek V3.2':
    '<｜DSML｜function_calls>\n<｜DSML｜invoke name="read">\n<｜DSML｜parameter name="path" string="true">12</｜DSML｜parameter>\n<｜DSML｜parameter name="line" string="false">3</｜DSML｜parameter>\n</｜DSML｜invoke>\n</｜DSML｜function_calls>',
  Kimi: `<|tool_calls_section_begin|><|tool_call_begin|>functions.read:0<|tool_call_argument_begin|>${ARGUMENTS}<|tool_call_end|><|tool_calls_section_end|>`,
  'gpt-oss': `<|start|>assistant<|channel|>commentary to=functions.read <|constrain|>json<|message|>${ARGUMENTS}<|call|>`,
  Granite: `<|tool_call|>[${JSON_CALL}]`,
  LFM: `<|tool_call_start|>[read(path='12', line=3)]<|tool_call_end|>`,
  'LM Studio': `[TOOL_REQUEST]${JSON_CALL}[END_TOOL_REQUEST]`,
};

/** What an answer might just as well show. */
const PLAIN = {
  JSON: `\n${JSON_CALL}\n`,
  'fenced JSON': `\`\`\`json\n${JSON.stringify(READ, undefined, 2)}\n\`\`\``,
  'fenced markup': `\`\`\`xml\n${MARKED.Hermes}\n\`\`\`\n`,
  "OpenAI's shape": JSON.stringify([{ type: 'function', function: { name: 'read', arguments: ARGUMENTS } }]),
  Python: '[read(path="12", line=3)]',
};

function caught(chunks: Iterable<string>, tools = TOOLS) {
  let text = '';
  const catcher = catchCalls(tools, (piece) => {
    text += piece;
  });
  for (const chunk of chunks) catcher.push(chunk);
  const early = text;
  const calls = catcher.end();
  return { text, early, calls };
}

/** The same whole and one character at a time. */
function read(reply: string) {
  const [whole, split] = [caught([reply]), caught(reply)].map(({ text, calls }) => ({
    text,
    calls: calls.map((call) => ({ name: call.name, arguments: JSON.parse(call.arguments) })),
  }));
  assert.deepEqual(split, whole);
  return whole;
}

describe('a tool call written as text', () => {
  for (const [form, call] of Object.entries(MARKED)) {
    it(`is made, alone, twice or after a sentence, in the form of ${form}`, () => {
      assert.deepEqual(read(`\n${call}`), { text: '', calls: [READ] });
      assert.deepEqual(read(`${call}\n${call}`), { text: '', calls: [READ, READ] });
      assert.deepEqual(read(`I will read \`a\`.${call}\n`), { text: 'I will read `a`.', calls: [READ] });
    });
  }

  for (const [form, call] of Object.entries(PLAIN)) {
    it(`is made from ${form} only when that is the whole reply`, () => {
      assert.deepEqual(read(call), { text: '', calls: [READ] });
      for (const text of [`It looks like this:\n${call}`, `${call}\nThat is how it looks.`])
        assert.deepEqual(read(text), { text, calls: [] });
    });
  }

  it('is not seen in an answer that shows or mentions one', () => {
    for (const text of [
      `Qwen writes \`${MARKED['Hermes, never closed']}\``,
      `Like so:\n\n~~~\n${MARKED.Hermes}\n~~~`,
      `Qwen writes ${MARKED.Hermes} to call a tool.`,
      'The parser looks for <tool_call> and <function=name> in [parser.py:3].',
      'Your prompt ends with:\n<tool_call>{"name": "weather", "arguments": {}}</tool_call>',
      '{"name": "weather", "arguments": {"city": "Oslo"}}',
      '{"name": "read", "version": "1.0.0"}',
      JSON.stringify({ name: 'read', parameters: TOOLS[0].parameters }),
      '[read(the docs)](docs.md)',
      '```json\n```',
    ]) {
      assert.deepEqual(read(text), { text, calls: [] });
    }
  });

  it('is found after a mention, and keeps the text that follows it', () => {
    assert.deepEqual(read(`No <tools> yet.\n${MARKED.Hermes}\nOne moment.`), {
      text: 'No <tools> yet.\nOne moment.',
      calls: [READ],
    });
  });

  it("goes on for the tool's error to mend when its name or its JSON is wrong", () => {
    assert.deepEqual(read(MARKED.Hermes.replace('read', 'reed')).calls, [{ ...READ, name: 'reed' }]);
    const { text, calls } = caught('<tool_call>{"name": "read", "arguments": {"path": "a"}</tool_call>');
    assert.deepEqual([text, calls.map(({ name }) => name)], ['', ['read']]);
  });

  it('is only text when no tool is on offer', () => {
    assert.deepEqual(caught(MARKED.Hermes, []), { text: MARKED.Hermes, early: MARKED.Hermes, calls: [] });
  });

  it('holds no ordinary answer back, be it JSON or code', () => {
    for (const text of ['See [a.md:1] if a < b.', '{"name": "shop"', '```ts\nconst a', '```json\n{"port": 1'])
      assert.equal(caught(text).early, text);
  });

  it('reads the same however the chunks fall, and loses nothing of a reply without one', async () => {
    const scraps = ['<tool_call>', '</function>', '<function=read>', '```', '`', '\n', 'a ', '[', '<', '{', ARGUMENTS];
    const piece = fc.constantFrom(...scraps, JSON_CALL, MARKED.GLM, MARKED.Mistral);
    const property = fc.property(fc.array(piece), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
      const reply = pieces.join('');
      const [whole, split] = [caught([reply]), caught(reply.match(new RegExp(`.{1,${size}}`, 'gs')) ?? [])];
      assert.deepEqual([split.text, split.calls], [whole.text, whole.calls]);
      if (whole.calls.length === 0 && whole.text) assert.equal(whole.text, reply);
    });
    await fc.assert(property, { seed: 5, numRuns: 3000 });
  });
});
