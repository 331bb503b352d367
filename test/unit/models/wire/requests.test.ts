import assert from 'node:assert/strict';
import type { Message } from '../../../../src/models/model.ts';
import { ask, QUESTION, SEARCH_TOOL, serverPerTest } from '../../../support/model-calls.ts';

const SYSTEM: Message = { role: 'system', text: 'Rules.' };
const PINS: Message = { role: 'user', text: 'Pins.', cacheMark: true };
const TURN_ONE: Message[] = [SYSTEM, PINS, { role: 'user', text: 'Passages. First?' }];
const TURN_TWO: Message[] = [
  SYSTEM,
  PINS,
  { role: 'user', text: 'First?' },
  { role: 'assistant', text: 'Yes.', cacheMark: true },
  { role: 'user', text: 'Second?' },
];
const FOREIGN_ROUND: Message[] = [
  ...QUESTION.messages,
  { role: 'assistant', text: '', toolCalls: [{ id: 'functions.search:0', name: 'search', arguments: '{}' }] },
  { role: 'tool', callId: 'functions.search:0', text: 'No such file.', isError: true },
  { role: 'user', text: 'Answer now.' },
];

describe('the request', () => {
  const server = serverPerTest();
  const bodyOf = async (fields, request = {}) => {
    await ask(server.model(fields), { cacheKey: 'prefix', ...request });
    return server.lastBody();
  };
  const marked = (messages, field) =>
    messages
      .flatMap(({ content }) => content)
      .filter((part) => part[field])
      .map(({ text }) => text);
  const secondRound = async (fields) => {
    server.reply({ reasoning: 'Hm', toolCalls: [{ id: 'a', name: 'search' }] });
    const { message } = await ask(server.model(fields), { tools: [SEARCH_TOOL] });
    const messages = [...QUESTION.messages, message, { role: 'tool', callId: 'a', text: 'Found.' }];
    return bodyOf(fields, { messages, tools: [SEARCH_TOOL], mustAnswer: true });
  };

  describe('for chat completions', () => {
    it('is plain for an unknown server, with roles that alternate', async () => {
      assert.deepEqual(await bodyOf({ model: 'gpt-5.6-sol' }, { messages: TURN_TWO }), {
        model: 'gpt-5.6-sol',
        messages: [
          { role: 'system', content: 'Rules.' },
          { role: 'user', content: 'Pins.\n\nFirst?' },
          { role: 'assistant', content: 'Yes.' },
          { role: 'user', content: 'Second?' },
        ],
        stream: true,
        stream_options: { include_usage: true },
        max_tokens: 500,
      });
    });

    it('keeps its bytes up to the end of the pins from turn to turn', async () => {
      for (const fields of [{}, { provider: 'openrouter', model: 'anthropic/claude-haiku-4.5' }]) {
        const [one, two] = [
          await bodyOf(fields, { messages: TURN_ONE }),
          await bodyOf(fields, { messages: TURN_TWO }),
        ].map((body) => JSON.stringify(body));
        assert.ok(two.startsWith(one.slice(0, one.indexOf('Passages.'))));
      }
    });

    it('leaves out the empty answer of a stopped turn', async () => {
      const { messages } = await bodyOf({}, { messages: TURN_TWO.with(3, { role: 'assistant', text: '' }) });
      assert.deepEqual(
        messages.map(({ role }) => role),
        ['system', 'user'],
      );
    });

    it('keeps the tools in the last round, but forbids them', async () => {
      const { tools, tool_choice, messages } = await secondRound({});
      assert.deepEqual([tools, tool_choice], [[{ type: 'function', function: SEARCH_TOOL }], 'none']);
      assert.deepEqual(messages.at(-1), { role: 'tool', tool_call_id: 'a', content: 'Found.' });
    });

    it("gives OpenAI's older models a cache key and no marks", async () => {
      const body = await bodyOf({ provider: 'openai', model: 'gpt-4o' }, { messages: TURN_TWO });
      assert.deepEqual(
        [body.prompt_cache_key, body.max_completion_tokens, body.max_tokens],
        ['prefix', 500, undefined],
      );
      assert.doesNotMatch(JSON.stringify(body), /breakpoint|prompt_cache_options/);
    });

    it('gives GPT-5.6 explicit breakpoints only, so that the question is not written to the cache', async () => {
      const body = await bodyOf({ provider: 'azure', model: 'gpt-5.6-sol' }, { messages: TURN_TWO });
      assert.deepEqual(marked(body.messages, 'prompt_cache_breakpoint'), ['Pins.', 'Yes.']);
      assert.deepEqual([body.prompt_cache_options, body.prompt_cache_key], [{ mode: 'explicit' }, 'prefix']);
    });

    it('gives OpenRouter a session, and marks only for Claude', async () => {
      const claude = await bodyOf(
        { provider: 'openrouter', model: 'anthropic/claude-haiku-4.5' },
        { messages: TURN_TWO },
      );
      const other = await bodyOf({ provider: 'openrouter', model: 'moonshotai/kimi-k2' }, { messages: TURN_TWO });
      assert.deepEqual(
        [claude, other].map(({ messages }) => marked(messages, 'cache_control')),
        [['Pins.', 'Yes.'], []],
      );
      assert.deepEqual([claude.session_id, other.session_id], ['prefix', 'prefix']);
    });

    it('gives OpenRouter explicit breakpoints from GPT-5.6 on', async () => {
      const sent = (model) => bodyOf({ provider: 'openrouter', model }, { messages: TURN_TWO });
      const [newer, older] = [await sent('openai/gpt-5.6-sol'), await sent('openai/gpt-5.5')];
      assert.deepEqual(marked(newer.messages, 'prompt_cache_breakpoint'), ['Pins.', 'Yes.']);
      assert.deepEqual([newer.prompt_cache_options, older.prompt_cache_options], [{ mode: 'explicit' }, undefined]);
    });

    it("gives DeepSeek's earlier answers their reasoning field, also behind a gateway", async () => {
      const field = async (fields) => (await bodyOf(fields, { messages: TURN_TWO })).messages[2].reasoning_content;
      assert.deepEqual(
        [await field({ provider: 'deepseek' }), await field({ model: 'deepseek/deepseek-v4-pro' }), await field({})],
        ['', '', undefined],
      );
    });

    it("fits another model's tool calls to what Mistral, DeepSeek and Gemini demand", async () => {
      const sent = async (provider) => (await bodyOf({ provider }, { messages: FOREIGN_ROUND })).messages.slice(2);
      const [call, result, ...rest] = await sent('mistral');
      assert.match(result.tool_call_id, /^[a-z\d]{9}$/);
      assert.deepEqual(
        [call.tool_calls[0].id, result.content, rest],
        [result.tool_call_id, 'No such file.\n\nAnswer now.', []],
      );
      assert.equal((await sent('deepseek'))[0].reasoning_content, '');
      assert.ok((await sent('gemini'))[0].tool_calls[0].extra_content.google.thought_signature);
    });
  });

  describe('for Responses', () => {
    it('stores nothing, and carries encrypted reasoning back', async () => {
      const body = await secondRound({ api: 'responses', model: 'gpt-5', reasoningEffort: 'low' });
      assert.deepEqual([body.store, body.include, body.tool_choice], [false, ['reasoning.encrypted_content'], 'none']);
      assert.deepEqual(
        [body.reasoning, body.tools],
        [{ effort: 'low', summary: 'auto' }, [{ type: 'function', ...SEARCH_TOOL, strict: false }]],
      );
      const [thought, ...rest] = body.input.slice(2);
      assert.equal(thought.encrypted_content, 'sealed');
      assert.deepEqual(rest, [
        { type: 'function_call', call_id: 'a', name: 'search', arguments: '{}' },
        { type: 'function_call_output', call_id: 'a', output: 'Found.' },
      ]);
    });

    it("sends a message's phase back, and marks a saved answer as final for the models that have phases", async () => {
      const said = { type: 'message', phase: 'commentary', content: [{ type: 'output_text', text: 'Looking.' }] };
      server.reply({ body: { output: [said, { type: 'function_call', call_id: 'a', name: 'search' }] } });
      const { message } = await ask(server.model({ api: 'responses' }));
      const phases = async (model) =>
        (await bodyOf({ api: 'responses', model }, { messages: [...TURN_TWO, message] })).input
          .filter(({ role }) => role === 'assistant')
          .map(({ phase }) => phase);
      assert.deepEqual(await phases('gpt-5.4'), ['final_answer', 'commentary']);
      assert.deepEqual(await phases('other'), [undefined, 'commentary']);
    });

    it('names the type of an earlier answer, without which llama.cpp refuses every second turn', async () => {
      const { input } = await bodyOf({ api: 'responses' }, { messages: TURN_TWO });
      assert.deepEqual(input[3], { type: 'message', role: 'assistant', content: 'Yes.' });
    });

    it("puts an answer's breakpoint on the input before it", async () => {
      const body = await bodyOf({ api: 'responses', model: 'gpt-6-astra' }, { messages: TURN_TWO });
      assert.deepEqual(marked(body.input, 'prompt_cache_breakpoint'), ['Pins.', 'First?']);
      assert.deepEqual([body.prompt_cache_options, body.prompt_cache_key], [{ mode: 'explicit' }, 'prefix']);
    });

    it('asks no reasoning and no breakpoints of a model that has neither', async () => {
      const body = await bodyOf({ api: 'responses', model: 'gpt-4.1' }, { messages: TURN_TWO });
      assert.deepEqual(
        [body.reasoning, body.prompt_cache_options, body.input[1]],
        [undefined, undefined, { role: 'user', content: 'Pins.' }],
      );
    });
  });

  describe('for Anthropic', () => {
    it('marks the ends of the cached parts, and never the question', async () => {
      const { system, messages } = await bodyOf(
        { api: 'anthropic' },
        { messages: TURN_TWO.with(0, { ...SYSTEM, cacheMark: true }) },
      );
      assert.deepEqual(system, [{ type: 'text', text: 'Rules.', cache_control: { type: 'ephemeral' } }]);
      assert.deepEqual(marked(messages, 'cache_control'), ['Pins.', 'Yes.']);
      assert.deepEqual(
        messages.map(({ role }) => role),
        ['user', 'assistant', 'user'],
      );
    });

    it('carries signed thinking back ahead of its tool call', async () => {
      const { messages, tool_choice } = await secondRound({ api: 'anthropic' });
      assert.deepEqual(
        messages.slice(1).flatMap(({ content }) => content),
        [
          { type: 'thinking', thinking: 'Hm', signature: 'signed' },
          { type: 'tool_use', id: 'a', name: 'search', input: {} },
          { type: 'tool_result', tool_use_id: 'a', content: 'Found.' },
        ],
      );
      assert.deepEqual(tool_choice, { type: 'none' });
    });

    it("renames another server's call ids, and flags a failed result", async () => {
      const { messages } = await bodyOf({ api: 'anthropic' }, { messages: FOREIGN_ROUND });
      const [use, result] = messages.slice(1).flatMap(({ content }) => content);
      assert.match(use.id, /^\w+$/);
      assert.deepEqual([result.tool_use_id, result.is_error], [use.id, true]);
    });

    it("shows Claude 5's default thinking, and turns it off in so many words", async () => {
      const sent = async (model, reasoningEffort) => {
        const { thinking, output_config } = await bodyOf({ api: 'anthropic', model, reasoningEffort });
        return [thinking, output_config];
      };
      assert.deepEqual(await sent('claude-sonnet-5'), [{ type: 'adaptive', display: 'summarized' }, undefined]);
      assert.deepEqual(await sent('claude-sonnet-5', 'none'), [{ type: 'disabled' }, undefined]);
      assert.deepEqual(await sent('claude-opus-4-7'), [undefined, undefined]);
    });

    it('asks for thinking in the form that the model takes', async () => {
      const thinking = (model) =>
        bodyOf({ api: 'anthropic', model, reasoningEffort: 'high' }, { maxOutputTokens: 8000 });
      const [newer, older] = [await thinking('claude-opus-5'), await thinking('claude-haiku-4-5-20251001')];
      assert.deepEqual([newer.thinking.type, newer.output_config], ['adaptive', { effort: 'high' }]);
      assert.deepEqual([older.thinking, older.output_config], [{ type: 'enabled', budget_tokens: 4000 }, undefined]);
    });
  });
});
