import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { checkCitations } from '../../../src/chat/citations/check.ts';
import { chatRigs } from '../../support/chat.ts';

const source = (path, startLine, lines, form = 'excerpt') => ({
  file: `/project/${path}`,
  path,
  form,
  startLine,
  endLine: startLine + lines.length - 1,
  text: lines.join('\n'),
});

const SOURCES = [
  source(
    'src/a.ts',
    1,
    [
      '// Adds two',
      '// whole numbers.',
      'export function add(a, b) {',
      '  return a + b;',
      '}',
      '',
      'const limit = 10;',
    ],
    'whole',
  ),
  source('docs/policy.md', 10, [
    'The policy **renews** on 3 March.',
    'The excess is 250.50 euros,',
    'payable within a month.',
  ]),
  source('docs/policy.md', 13, ['Floods are not covered.']),
  source('docs/policy.md', 40, ['Claims go to the London office.']),
  source('app/[id]/my page, v2.tsx', 1, ['one', 'two'], 'whole'),
  source('notes/保険.md', 1, ['保険は三月三日に更新されます。'], 'whole'),
  source('bin/run', 1, ['#!/bin/sh'], 'whole'),
  source('long.md', 1, ['A summary.'], 'summary'),
  source(
    'config.yml',
    1,
    ['retry:', '  limit: 3', '  wait: 5', String.raw`  note: "Caf\u00e9 opens\nat nine"`],
    'whole',
  ),
  source('notes/ko.md', 1, ['보험은 삼월에 갱신됩니다.'], 'whole'),
  { ...source('people.csv', 90, ['Ada,London']), header: 'full name,home town' },
];

const check = (answer, exists = () => false) =>
  checkCitations(answer, { sources: SOURCES, exists, shorten: () => undefined, findValue: async () => undefined });

async function verdicts(answer, exists = undefined) {
  return (await check(answer, exists)).map(({ state, target }) =>
    target ? `${state} ${target.path}:${target.startLine}-${target.endLine}` : state,
  );
}

function cases(table) {
  for (const [answer, ...expected] of table)
    it(JSON.stringify(answer), async () => assert.deepEqual(await verdicts(answer), expected));
}

describe('a citation', () => {
  describe('is understood in near forms:', () => {
    cases([
      ['[src/a.ts:4]', 'sent src/a.ts:4-4'],
      [
        '[src/a.ts:L3-L5] [./src/a.ts#L3–L5] [`src/a.ts:3-5`] [src/a.ts, lines 3-5] [src\\a.ts:5-3]',
        ...Array(5).fill('sent src/a.ts:3-5'),
      ],
      [
        '[src/a.ts:4:3] [[src/a.ts:4]] [see src/a.ts: 4] 【src/a.ts:4】 [a.ts:4]',
        ...Array(5).fill('sent src/a.ts:4-4'),
      ],
      ['[src/a.ts:1, docs/policy.md:10; ghost.ts:2]', 'sent src/a.ts:1-1', 'sent docs/policy.md:10-10', 'not-sent'],
      [
        '[src/a.ts:3‑5] [src/a.ts (lines 3-5)] [**src/a.ts:3-5**] \\[src/a.ts:3-5\\] [src/a.ts：3-5] [^src/a.ts:3-5] 【src/a.ts†L3-L5】',
        ...Array(7).fill('sent src/a.ts:3-5'),
      ],
      ['[src/a.ts:4](src/a.ts#L4) and [the sum](src/a.ts#L4)', 'sent src/a.ts:4-4', 'sent src/a.ts:4-4'],
      ['[src/a.ts:1, :3、7]', 'sent src/a.ts:1-1', 'sent src/a.ts:3-3', 'sent src/a.ts:7-7'],
      ['["bin/run":1] [app/[id]/my%20page,%20v2.tsx:2]', 'sent bin/run:1-1', 'sent app/[id]/my page, v2.tsx:2-2'],
      ['[src/a.ts:1, 3-4]', 'sent src/a.ts:1-1', 'sent src/a.ts:3-4'],
      ['[app/[id]/my page, v2.tsx:2] [bin/run:1]', 'sent app/[id]/my page, v2.tsx:2-2', 'sent bin/run:1-1'],
    ]);
  });

  describe('is not found in code or in other brackets:', () => {
    cases([
      ['Use `items[src/a.ts:4]` or ``x[a.ts:1]``.'],
      ['```py\nrows[a.b:3]\n```\n\n    [src/a.ts:4]\n\n~~~\n[src/a.ts:4]'],
      ['At [12:30], [step: 2], [1:3], [http://localhost:3000], [x] and [a link](src/a.ts).'],
      ['![a.png:3](a.png) and [the server](http://localhost:3000)'],
      ['- item\n\n    still the item [src/a.ts:4]', 'sent src/a.ts:4-4'],
    ]);
  });

  describe('is sent only when every line of it was:', () => {
    cases([
      ['[docs/policy.md:11-13]', 'sent docs/policy.md:11-13'],
      ['[docs/policy.md:12-14] [docs/policy.md:20] [src/a.ts:99] [src/a.ts:0]', ...Array(4).fill('not-sent')],
      ['[src/ghost.ts:3] [Makefile:3] [long.md:1]', ...Array(3).fill('not-sent')],
    ]);
  });

  describe('is misquoted when its source lacks the words:', () => {
    cases([
      ['It says "the policy renews on 9 June" [docs/policy.md:10].', 'misquoted docs/policy.md:10-10'],
      ['[docs/policy.md:11] states “the excess is 250.75 euros”.', 'misquoted docs/policy.md:11-11'],
      ['It has `const limit = 99;` [src/a.ts:7].', 'misquoted src/a.ts:7-7'],
      ['`return a - b` [src/a.ts:4]', 'misquoted src/a.ts:4-4'],
      ['> Floods are covered.\n\n[docs/policy.md:13]', 'misquoted docs/policy.md:13-13'],
      ['The code at [src/a.ts:4] reads:\n\n```ts\nreturn a * b;\n```', 'misquoted src/a.ts:4-4'],
      ['"Floods are not covered" [src/a.ts:1]', 'misquoted src/a.ts:1-1'],
      ["It says 'the policy isn't renewed' [docs/policy.md:10].", 'misquoted docs/policy.md:10-10'],
      ['"The excess is 9 euros" [docs/policy.md:11](docs/policy.md#L11)', 'misquoted docs/policy.md:11-11'],
      [
        '| [docs/policy.md:13] | "Hail is covered" |\n| [src/a.ts:1] | "Adds two" |',
        'misquoted docs/policy.md:13-13',
        'sent src/a.ts:1-1',
      ],
      [
        'It has `"limit": 4` [config.yml:2] and `retry.limit = 5` [config.yml:2].',
        ...Array(2).fill('misquoted config.yml:2-2'),
      ],
      ['Floods are not covered: "no water damage" [docs/policy.md:13]', 'misquoted docs/policy.md:13-13'],
      ['「六月九日に更新」[notes/保険.md:1]', 'misquoted notes/保険.md:1-1'],
    ]);
  });

  describe('is not misquoted for layout, terms, commands or suggestions:', () => {
    cases([
      ['"The policy renews on 3 March." [docs/policy.md:10]', 'sent docs/policy.md:10-10'],
      ['"250.50 euros, payable … a month" [docs/policy.md:11-12]', 'sent docs/policy.md:11-12'],
      ['"Adds two whole numbers" [src/a.ts:1-2]', 'sent src/a.ts:1-2'],
      [
        'This "helper" is called by `main` [src/a.ts:3]. Run `npm test` [src/a.ts:3].',
        'sent src/a.ts:3-3',
        'sent src/a.ts:3-3',
      ],
      ['Change [src/a.ts:7] to:\n\n```ts\nconst limit = 20;\n```', 'sent src/a.ts:7-7'],
      ['You asked "is there any cover for hail". It renews in March [docs/policy.md:10].', 'sent docs/policy.md:10-10'],
      [
        '[src/a.ts:1] says "Adds two", while [docs/policy.md:13] says "Floods are not covered".',
        'sent src/a.ts:1-1',
        'sent docs/policy.md:13-13',
      ],
      ['"Floods are not covered" [src/a.ts:1][docs/policy.md:13]', 'sent src/a.ts:1-1', 'sent docs/policy.md:13-13'],
      ['"payable within a month. Floods are not covered" [docs/policy.md:12-13]', 'sent docs/policy.md:12-13'],
      ['"[T]he [insurance] policy renews" [docs/policy.md:10]', 'sent docs/policy.md:10-10'],
      ['"Café opens at nine" [config.yml:4]', 'sent config.yml:4-4'],
      ['It sets `retry.limit = 3` [config.yml:2].', 'sent config.yml:2-2'],
      ['Change it to `const limit = 20;` [src/a.ts:7].', 'sent src/a.ts:7-7'],
      ['There is no mention of "hail damage" [docs/policy.md:10-13].', 'sent docs/policy.md:10-13'],
      ['It is in "policy.md" [docs/policy.md:10].', 'sent docs/policy.md:10-10'],
      ["It's the owner's and the tenants' risk [docs/policy.md:13].", 'sent docs/policy.md:13-13'],
      ['> **Note:** buy flood cover elsewhere [docs/policy.md:13].', 'sent docs/policy.md:13-13'],
      ['> Floods are not covered.\n> — The insurer [docs/policy.md:13]', 'sent docs/policy.md:13-13'],
      ['[src/a.ts:3-4] reads:\n```\n3|export function add(a, b) {\n4|  return a + b;\n```', 'sent src/a.ts:3-4'],
      ['London is her "home town" [people.csv:90].', 'sent people.csv:90-90'],
      ['"삼월에 갱신" [notes/ko.md:1]', 'sent notes/ko.md:1-1'],
      ['「三月三日に更新」[notes/保険.md:1]', 'sent notes/保険.md:1-1'],
    ]);
  });

  describe('links to the quoted lines when its number is wrong:', () => {
    cases([
      ['It does `return a + b` [src/a.ts:7].', 'sent src/a.ts:4-4'],
      ['"Claims go to the London office" [docs/policy.md:77]', 'sent docs/policy.md:40-40'],
      ['See [src/a.ts:1]:\n\n```ts\nexport function add(a, b) {\n  return a + b;\n```', 'sent src/a.ts:3-4'],
    ]);
  });

  it('does not take a short path for a sent file when another file has exactly that path', async () => {
    assert.deepEqual(await verdicts('[a.ts:4]', (path) => path === 'a.ts'), ['not-sent']);
  });

  it("stands for its escape and its link's target too, so that neither is left in the prose", async () => {
    const answer = String.raw`One \[src/a.ts:3\], two [src/a.ts:4](src/a.ts#L4).`;
    assert.deepEqual(
      (await check(answer)).map(({ text, start, end }) => [text, answer.slice(start, end)]),
      [
        ['[src/a.ts:3]', String.raw`\[src/a.ts:3\]`],
        ['[src/a.ts:4]', '[src/a.ts:4](src/a.ts#L4)'],
      ],
    );
  });

  it('carries its text as written, its place, and the passage as sent', async () => {
    const [one, two, three] = await check('See [src/a.ts:L4] and also [docs/policy.md:12-13, 40].');
    assert.deepEqual([one.text, one.start, one.end, one.target.text], ['[src/a.ts:L4]', 4, 17, '  return a + b;']);
    assert.deepEqual(
      [two.text, two.target.text],
      ['[docs/policy.md:12-13]', 'payable within a month.\nFloods are not covered.'],
    );
    assert.equal(three.text, '[docs/policy.md:40]');
  });

  it('has a place of its own in any answer, and a link only to text that was sent', async () => {
    const piece = fc.constantFrom(
      '[',
      ']',
      'src/a.ts',
      '[src/a.ts:4]',
      'docs/policy.md',
      ':',
      '4',
      '-',
      '12',
      ', ',
      '`',
      '```',
      '"',
      '\n',
      '\n\n',
      '> ',
      '#/',
      ' says ',
      'return a + b',
      '\r\n',
      '🙂',
    );
    let found = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 40, size: 'max' }), async (pieces) => {
        const answer = pieces.join('');
        let end = 0;
        for (const citation of await check(answer)) {
          assert.ok(end <= citation.start && citation.start < citation.end && citation.end <= answer.length);
          assert.equal(citation.target === undefined, citation.state === 'not-sent');
          for (const line of citation.target?.text.split('\n') ?? [])
            assert.ok(SOURCES.some(({ text }) => text.includes(line)));
          end = citation.end;
          found++;
        }
      }),
      { seed: 4, numRuns: 400 },
    );
    assert.ok(found > 100);
  });
});

describe("a turn's citation", () => {
  const start = chatRigs();
  const FILES = { 'src/a.md': 'One.\n', 'data.json': '{"on":true,"a,1":2,"b c":3}' };
  const statesOf = ({ citations }) => citations.map(({ text, state }) => `${text} ${state}`);

  it('may name its file in full, or with the folder in front', async () => {
    const rig = await start(FILES);
    const cited = [`[${rig.file('src/a.md')}:1]`, '[app/src/a.md:1]'];
    rig.server.reply({ text: `${cited.join(' ')} [other/src/a.md:1]` });
    assert.deepEqual(statesOf(await rig.ask('What?')), [
      ...cited.map((text) => `${text} sent`),
      '[other/src/a.md:1] not-sent',
    ]);
  });

  it('may hold several pointers, or one with a comma or an escape', async () => {
    const rig = await start(FILES);
    rig.server.reply({ text: '[data.json#/on, #/off] [data.json#/a,1] [data.json:/b%20c]' });
    assert.deepEqual(statesOf(await rig.ask('What?')), [
      '[data.json#/on] sent',
      '[data.json#/off] not-sent',
      '[data.json#/a,1] sent',
      '[data.json:/b%20c] sent',
    ]);
  });

  it('is checked against the JSON that was sent, though the file changes while the model writes', async () => {
    const rig = await start(FILES);
    rig.server.respond(async () => {
      await rig.write({ 'data.json': '{"added":true}' });
      return { text: '[data.json#/on] [data.json#/added]' };
    });
    assert.deepEqual(statesOf(await rig.ask('What?')), ['[data.json#/on] sent', '[data.json#/added] not-sent']);
  });
});
