/** Replays recorded responses. What each should give is read from the recording here, with no code of the product. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { failureOf, SEARCH_TOOL, serverPerTest, start } from '../../support/model-calls.ts';
import { sse } from '../../support/model-wire.ts';
import { publicData } from '../../support/public-data.ts';

const { folder, itWithData } = publicData('streams');
const names = folder ? readdirSync(folder).filter((name) => /\.(sse|jsonl?)$/.test(name)) : [];

const defined = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count !== undefined));

function payloadsOf(name: string, recorded: string) {
  if (name.endsWith('.json')) return [JSON.parse(recorded)];
  const lines = recorded.split('\n').map((line) => line.replace(/^data: /, ''));
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

function expectedOfChat(payloads) {
  const choices = payloads.flatMap((payload) => payload.choices ?? []);
  const deltas = choices.map((choice) => choice.delta ?? choice.message ?? {});
  const parts = deltas.flatMap(({ content }) => (Array.isArray(content) ? content : [{ text: content }]));
  const [, tagged = '', text] = /^(?:\s*<think>(.*?)<\/think>\s*)?(.*)$/s.exec(parts.map((part) => part.text).join(''));
  const thoughts = [
    ...deltas.map((delta) => delta.reasoning_content ?? delta.reasoning),
    ...parts.flatMap((part) => part.thinking ?? []).map((part) => part.text),
  ];
  const fragments = Object.values(
    Object.groupBy(
      deltas.flatMap((delta) => delta.tool_calls ?? []),
      (call) => call.index ?? 0,
    ),
  );
  const calls = fragments.map((all) => [all[0].function.name, all.map((call) => call.function.arguments).join('')]);
  const usage = payloads.map((payload) => payload.usage ?? payload.x_groq?.usage).findLast(Boolean);
  const finish = choices.some((choice) => choice.finish_reason === 'length')
    ? 'length'
    : calls.length > 0
      ? 'tool-calls'
      : 'stop';
  return {
    text,
    reasoning: tagged + thoughts.join(''),
    calls,
    finish,
    dollars: usage?.cost ?? (usage?.cost_in_usd_ticks && usage.cost_in_usd_ticks / 1e10),
    usage: defined({
      input: usage?.prompt_tokens,
      output: usage && usage.total_tokens - usage.prompt_tokens,
      reasoning:
        usage?.completion_tokens_details?.reasoning_tokens ??
        (usage?.total_tokens - usage?.prompt_tokens - usage?.completion_tokens || undefined),
      cacheRead: usage?.prompt_tokens_details?.cached_tokens,
      cacheWrite: usage?.prompt_tokens_details?.cache_write_tokens,
    }),
  };
}

function expectedOfAnthropic(payloads) {
  const joined = (field, events = payloads) => events.map((event) => event.delta?.[field]).join('');
  const calls = payloads
    .filter((event) => event.content_block?.type === 'tool_use')
    .map(({ index, content_block }) => [
      content_block.name,
      joined(
        'partial_json',
        payloads.filter((event) => event.index === index),
      ) || '{}',
    ]);
  const { usage, delta } = payloads.findLast((event) => event.type === 'message_delta');
  return {
    text: joined('text'),
    reasoning: joined('thinking'),
    calls,
    finish: { end_turn: 'stop', tool_use: 'tool-calls' }[delta.stop_reason],
    dollars: undefined,
    usage: defined({
      input: usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens,
      output: usage.output_tokens,
      reasoning: usage.output_tokens_details?.thinking_tokens,
      cacheRead: usage.cache_read_input_tokens,
      cacheWrite: usage.cache_creation_input_tokens,
    }),
  };
}

describe('recorded responses', () => {
  const server = serverPerTest();
  itWithData('are found, and each is replayed', () => assert.ok(names.length > 0));

  for (const [seed, name] of names.entries()) {
    it(`give what ${name} holds`, async () => {
      const recorded = readFileSync(join(folder, name), 'utf8');
      const payloads = payloadsOf(name, recorded);
      const api = payloads[0].type === 'message_start' ? 'anthropic' : 'chat';
      const status = Number(/^error-(\d+)/.exec(name)?.[1] ?? 200);
      const body = name.endsWith('.jsonl') ? sse(...payloads, ...(api === 'chat' ? ['[DONE]'] : [])) : recorded;
      server.reply({ status, body, seed });
      const { reply, streamed } = start(server.model({ api }), { tools: [SEARCH_TOOL] });
      const expected = api === 'chat' ? expectedOfChat(payloads) : expectedOfAnthropic(payloads);

      const error = payloads.find((payload) => payload.error)?.error;
      if (error) {
        const { message, kind, details } = await failureOf(reply);
        assert.ok(message.includes(error.message.slice(0, 100)), message);
        assert.deepEqual(
          [streamed.text, streamed.reasoning, details.usage ?? {}],
          [expected.text, expected.reasoning, expected.usage],
        );
        const window = name.includes('overflow') && (error.n_ctx ?? Number(/\d+/.exec(error.message)[0]));
        assert.equal(kind === 'overflow' && details.contextWindow, window);
      } else {
        const { message, reasoning, finish, usage, cost } = await reply;
        const calls = (message.toolCalls ?? []).map((call) => [call.name, call.arguments]);
        assert.deepEqual({ text: message.text, reasoning, calls, finish, usage, dollars: cost?.dollars }, expected);
      }
    });
  }
});
