import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { PromptTooLargeError } from '../../../src/prompt/budget/too-large.ts';
import { excerptSource, wholeSource } from '../../../src/prompt/source.ts';
import { build, contextOf, documentOf, hitsOf, pinOf } from './inputs.ts';

const RUNS = { seed: 77, numRuns: 230 };
const TOOLS = [{ name: 'search', description: 'Finds passages.', parameters: { type: 'object' } }];

const word = fc.constantFrom(
  'renew',
  'policy',
  'x',
  '1234567',
  '{"a":[1,2]}',
  '保険の更新',
  '🙂',
  '</gw-source>',
  '<|endoftext|>',
  '    ',
  '/',
  '\n',
  '\n\n',
);
const phrase = fc.array(word, { minLength: 1, maxLength: 12 }).map((words) => words.join(' '));
const text = fc
  .tuple(phrase, fc.oneof(fc.integer({ min: 0, max: 8 }), fc.integer({ min: 0, max: 250 })), fc.constantFrom('\n', ' '))
  .map(([line, times, joint]) => Array.from({ length: times }, (_, index) => `${line} ${index}`).join(joint));
const range = fc
  .tuple(fc.integer({ min: 1, max: 40 }), fc.nat(40))
  .map(([startLine, length]) => ({ startLine, endLine: startLine + length }));
const roles = fc.subarray(['pin', 'range', 'small', 'large', 'attached', 'selected', 'tool']);

const scenario = fc
  .record({
    files: fc.array(fc.record({ text, roles, range, summarised: fc.boolean() }), { maxLength: 7 }),
    cap: fc.integer({ min: 150, max: 9000 }),
    passageTokens: fc.nat(3000),
    tokenCap: fc.nat(4000),
    documentCap: fc.option(fc.integer({ min: 1, max: 3 }), { nil: undefined }),
    history: fc.array(fc.record({ question: phrase, answer: text.map((answer) => `A: ${answer.slice(0, 1500)}`) }), {
      maxLength: 8,
    }),
    question: phrase,
    editorNote: phrase,
    withTools: fc.boolean(),
  })
  .map(({ files, tokenCap, documentCap, history, withTools, ...rest }) => {
    const all = files.map((file, index) => ({
      ...file,
      document: documentOf(`dir/f${index}.txt`, file.text, { modifiedAt: index % 3 }),
    }));
    const as = (role) => all.filter((file) => file.roles.includes(role));
    const documents = (role) => as(role).map(({ document }) => document);
    const hits = (role) => documents(role).flatMap((document) => hitsOf(document, (index) => 10 - index).slice(0, 5));
    return {
      ...rest,
      query: rest.question,
      tools: withTools ? TOOLS : [],
      pins: all
        .filter((file) => file.roles.includes('pin') || file.roles.includes('range'))
        .map((file) => ({
          ...pinOf(file.document, file.roles.includes('pin') ? {} : { range: file.range }),
          standIn: file.summarised ? { form: 'summary', text: file.text.slice(0, 900) } : undefined,
        })),
      contexts: [
        contextOf('small', {
          tokenCap,
          documentCap,
          documents: documents('small'),
          hits: hits('small'),
          outline: 'dir/',
        }),
        contextOf('large', {
          tokenCap,
          documentCap,
          hits: hits('large'),
          newest: documents('large').slice(0, 2),
          outline: 'dir/',
        }),
      ],
      attachments: documents('attached'),
      named: documents('large').map((document, index) =>
        index % 2
          ? { reason: 'Named.', document }
          : { reason: 'Named.', source: wholeSource(document), focus: { startLine: 1, endLine: 1 } },
      ),
      instructions: { full: 'Answer from the sources.', brief: 'Answer.', files: documents('selected').slice(0, 1) },
      selected: documents('selected').map((document) => excerptSource(wholeSource(document))),
      history: history.map((turn) => ({ ...turn, sources: [] })),
      rounds: (withTools ? documents('tool') : []).map((document, index) => ({
        message: {
          role: 'assistant',
          text: '',
          toolCalls: [{ id: `call_${index}`, name: 'search', arguments: '{"query":"x"}' }],
        },
        results: [
          {
            callId: `call_${index}`,
            text: document.text.slice(0, 300),
            sources: [{ ...wholeSource(document), contextId: 'large' }],
          },
        ],
      })),
    };
  });

/** Runs a check on each scenario whose question fits at all, and fails if too few did. */
async function forAnyPrompt(check) {
  let built = 0;
  await fc.assert(
    fc.property(scenario, (input) => {
      let prompt;
      try {
        prompt = build(input);
      } catch (error) {
        if (error instanceof PromptTooLargeError) return;
        throw error;
      }
      built++;
      check(prompt, input);
    }),
    RUNS,
  );
  assert.ok(built > RUNS.numRuns * 0.8);
}

/** Counts the finished messages as OpenAI does, with none of the builder's own sums. */
function recount({ messages, tools }) {
  const count = (written) => countTokens(written, { disallowedSpecial: new Set() });
  const schemas =
    tools.length > 0 ? count(JSON.stringify(tools.map((tool) => ({ type: 'function', function: tool })))) : 0;
  return messages.reduce(
    (sum, { text: body, toolCalls }) => sum + 4 + count(body) + (toolCalls ? count(JSON.stringify(toolCalls)) : 0),
    3 + schemas,
  );
}

describe('any prompt', () => {
  it('stays under its cap, by an independent count', async () => {
    await forAnyPrompt((prompt, { cap }) => {
      assert.ok(prompt.tokens <= cap, `${prompt.tokens} > ${cap}`);
      assert.ok(recount(prompt) <= prompt.tokens, `${recount(prompt)} > ${prompt.tokens}`);
    });
  });

  it('has each candidate in its ledger once, with tokens exactly when it was sent', async () => {
    await forAnyPrompt(({ ledger, messages }, input) => {
      const candidates = [
        ...input.pins.map(({ document }) => document),
        ...input.contexts.flatMap((context) => [
          ...(context.documents ?? []),
          ...(context.newest ?? []),
          ...context.hits,
        ]),
        ...input.attachments,
        ...input.selected,
        ...input.rounds.flatMap(({ results }) => results[0].sources),
      ];
      assert.deepEqual(ledger.map(({ path }) => path).sort(), [...new Set(candidates.map(({ path }) => path))].sort());
      for (const { path, outcome, tokens, reason } of ledger) {
        const sent = messages.some((message) => message.text.includes(`<gw-source path="${path}"`));
        assert.deepEqual([outcome !== 'omitted', tokens > 0], [sent, sent], path);
        assert.match(reason, /\w.*\.$/);
      }
    });
  });

  it('has the same bytes and ledger whatever the order of its input', async () => {
    await forAnyPrompt((prompt, input) => {
      const reversed = build({
        ...input,
        pins: input.pins.toReversed(),
        attachments: input.attachments.toReversed(),
        selected: input.selected.toReversed(),
        contexts: input.contexts.toReversed().map((context) => ({
          ...context,
          documents: context.documents?.toReversed(),
          newest: context.newest?.toReversed(),
          hits: context.hits.toReversed(),
        })),
      });
      assert.deepEqual(reversed.messages, prompt.messages);
      assert.deepEqual(reversed.ledger, prompt.ledger);
    });
  });

  it('only extends its cached prefix on the next turn, unless history has to shrink', async () => {
    let extended = 0;
    await forAnyPrompt((_, given) => {
      const input = { ...given, rounds: [] };
      const first = build(input);
      const history = [...input.history, { question: input.question, answer: 'Yes.', sources: [] }];
      const next = build({ ...input, history, previous: first.layout });
      const prefix = (prompt) => prompt.segments.filter(({ kind }) => kind !== 'turn').map(({ digest }) => digest);
      const standing = (prompt) =>
        prompt.segments.filter(({ kind }) => ['profile', 'document', 'listing'].includes(kind));
      assert.deepEqual(standing(next), standing(first));
      if (next.layout.historyStart !== first.layout.historyStart) return;
      assert.deepEqual(prefix(next).slice(0, prefix(first).length), prefix(first));
      extended++;
    });
    assert.ok(extended > RUNS.numRuns / 2);
  });

  it('keeps the bytes of a request when a tool round is added, and never parts a call from its result', async () => {
    await forAnyPrompt(({ messages }, input) => {
      const before = build({ ...input, rounds: input.rounds.slice(0, -1) }).messages;
      assert.deepEqual(
        messages.slice(0, before.length).map((each) => each.text),
        before.map((each) => each.text),
      );
      assert.deepEqual(
        messages.flatMap(({ toolCalls = [] }) => toolCalls.map(({ id }) => id)),
        messages.flatMap(({ callId }) => callId ?? []),
      );
      assert.ok(messages.filter(({ cacheMark }) => cacheMark).length <= 4);
    });
  });

  it('gives every line that it numbers its true number', async () => {
    await forAnyPrompt(({ sources }, input) => {
      const documents = [...input.pins.map(({ document }) => document), ...input.attachments];
      for (const { path, form, startLine, endLine, text: sent } of sources) {
        const lines = documents.find((document) => document.path === path)?.text.split('\n');
        if (lines && form !== 'summary')
          assert.ok(
            lines
              .slice(startLine - 1, endLine)
              .join('\n')
              .includes(sent),
            `${path}:${startLine}`,
          );
      }
    });
  });
});
