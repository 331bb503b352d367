import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { checkCitations, referencesOf } from '../../../src/chat/citations/check.ts';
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
  source('sales.csv', 2, ['12,345'], 'whole'),
  source('app/(shop)/cart/page.tsx', 1, ['export default function Cart() {', '}'], 'whole'),
  source('ci.log', 1, ['\u001b[1;31mFAILED\u001b[0m the basket test', 'Error at src/pay.ts:12 in charge'], 'whole'),
  source(
    'terms.md',
    1,
    [
      'Wear is not covered. Theft is covered. Tools are, in any case, never replaced.',
      "The balance is -500 today, and the fee is £25 a month. You can't cancel a non-refundable plan.",
      'We pay £1,500 for days 10-20, at 5% interest. The link runs at 100 Mb, and draws 5 mW. Take 20mg daily.',
      'Claims, whether or not they are urgent, are paid by the Company within a week.',
      'Hail is excluded here. Fire is included here. Read [the rules](https://example.com/rules) <b>before</b> you sign.',
      'The firm will repair the roof (but not the gutters) free of charge. Storms are partly insured.',
      '- 30 days of notice, when the speed is < 40 knots or the dose is .5 units. A loss of -£70 stands.',
    ],
    'whole',
  ),
];

const check = (answer, exists = () => false) => checkCitations(answer, { sources: SOURCES, exists });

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

  const quoting = (state, quotes) => {
    for (const quote of quotes) {
      it(quote, async () => assert.equal((await check(`It says "${quote}" [terms.md:1-7].`))[0].state, state));
    }
  };

  describe('is misquoted when it changes the meaning:', () => {
    quoting('misquoted', [
      'Wear is … covered',
      'Wear ... covered',
      'Tools are … replaced',
      'Wear is [fully] covered',
      'Wear is [indeed] covered',
      'Wear is [covered]',
      'Theft is [not] covered',
      'Theft is [always] covered',
      'Storms are [well] insured',
      'Hail is … included',
      'You can … cancel',
      'You can',
      'refundable plan',
      'The balance is 500',
      '500 today',
      'We pay -£1,500',
      'A loss of £70',
      'the fee is $25',
      'the fee is €25 a month',
      '500 for days',
      'We pay £1',
      'at 5 interest',
      'runs at 100 MB',
      'draws 5 MW',
      'Take 20 g daily',
      'the speed is > 40 knots',
      'the speed is 40 knots',
      'the dose is 5 units',
    ]);
  });

  describe('is sent when it is shortened or respelt in good faith:', () => {
    quoting('sent', [
      'Wear is not covered … Theft is covered',
      'Wear is not … Theft is covered',
      'Tools are … never replaced',
      'Claims … are paid by the Company',
      'Claims […] are paid . . . within a week',
      'are paid by [the insurer] within a week',
      '[The insurer] will repair the roof … free of charge',
      'will repair the roof [sic]',
      'The firm repair[s] the roof',
      'You can’t cancel a non-refundable plan',
      'The balance is −500',
      'A loss of £-70',
      '25 a month',
      '£ 25 a month',
      'We pay £1500 for days 10–20',
      'at 5 % interest',
      'Take 20 mg daily',
      '30 days of notice',
      'Wear is not covered - Theft is covered',
      'the dose is 0.5 units',
      'Read the rules before you sign',
    ]);
    cases([
      ['The log says "FAILED the basket test" [ci.log:1].', 'sent ci.log:1-1'],
      ['It sold "345" [sales.csv:2].', 'sent sales.csv:2-2'],
    ]);
  });

  describe('needs no brackets when it surely names a file:', () => {
    cases([
      ['It renews (docs/policy.md:10), or not (docs/ghost.md:9).', 'sent docs/policy.md:10-10', 'not-sent'],
      ['See docs/ghost.md:8, `src/a.ts:3-4` and **a.ts#L7**.', 'not-sent', 'sent src/a.ts:3-4', 'sent src/a.ts:7-7'],
      ['In bin/run:1 and app/(shop)/cart/page.tsx, line 2.', 'sent bin/run:1-1', 'sent app/(shop)/cart/page.tsx:2-2'],
      ['"Floods are covered" (docs/policy.md:13)', 'misquoted docs/policy.md:13-13'],
      ['> Floods are not covered. — docs/policy.md:13', 'sent docs/policy.md:13-13'],
      ['It says "Error at src/pay.ts:12 in charge" [ci.log:2], so look at src/pay.ts:12.', 'sent ci.log:2-2'],
      ['Use Node.js:20, python3.11:5, library/node:20, user.id:3, 16:9 or https://example.com/app.js:10 at 12:30.'],
      ['Run `pytest tests/a.py:3` as [in a.md](https://example.com/a.md:3).'],
    ]);
  });

  describe('is not an address or an issue:', () => {
    cases([
      ['[example.com:443] [api.example.org:8123] [db.prod:5432] [10.0.0.1:80] [localhost:3000] [me@box.home:2222]'],
      ['[ghcr.io/acme/api:2] (example.com:443) and example.com:443, or [the site](example.com:443)'],
      ['[acme/api#514] and [#12](https://example.com/acme/api#12)'],
      ['[deploy.sh:80] [notes.xyz:3]', 'not-sent', 'not-sent'],
    ]);
  });

  describe('is one citation as a link:', () => {
    cases([
      ['By [the rule in `docs/policy.md:13`](docs/policy.md#13-14).', 'sent docs/policy.md:13-13'],
      [
        'By [the rule](docs/policy.md#11-12 "Policy") and [it](<src/a.ts:4>).',
        'sent docs/policy.md:11-12',
        'sent src/a.ts:4-4',
      ],
      ['It is [the cart](app/(shop)/cart/page.tsx#L1-L2).', 'sent app/(shop)/cart/page.tsx:1-2'],
      ['[as stated in docs/ghost.md:2]', 'not-sent'],
    ]);
  });

  it("reads the true line of its quote, and a link's own words", async () => {
    const labels = async (cited) => (await check(`"Floods are not covered" ${cited}`)).map(({ label }) => label);
    assert.deepEqual(await labels('[docs/policy.md:99]'), ['[docs/policy.md:13]']);
    assert.deepEqual(await labels('(`docs/policy.md#L98-L99`)'), ['docs/policy.md#L13']);
    assert.deepEqual(await labels('[src/a.ts:1, docs/policy.md:99]'), [undefined, 'docs/policy.md:13']);
    assert.deepEqual(await labels('[rule 99](docs/policy.md#L99)'), ['rule 99']);
    assert.deepEqual(await labels('[the rule in `docs/policy.md:99`](docs/policy.md)'), [
      'the rule in docs/policy.md:13',
    ]);
  });

  it('names its paths before any file is read', () => {
    const found = referencesOf('[a.md:1], b/c.ts:2, [a.md:3], `run:4` and [x.com:443]', (path) => path === 'run');
    assert.deepEqual(
      found.map(({ path }) => path),
      ['a.md', 'b/c.ts', 'a.md', 'run'],
    );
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

  it('finds its record after an insertion, whether the file was sent whole or in part', async () => {
    for (const count of [3, 3000]) {
      const records = Array.from({ length: count }, (_, id) => ({ name: id === 2 ? 'walrus' : `r${id}`, excess: 250 }));
      const rig = await start({ 'cover.json': JSON.stringify(records) });
      rig.server.reply({ text: '[cover.json#/2/excess]' });
      const { conversationId } = await rig.ask('walrus');
      await rig.write({ 'cover.json': JSON.stringify([{ name: 'new', excess: 250 }, ...records]) });
      const [{ target }] = rig.chat.conversations.turns(conversationId)[0].citations;
      const { state, pointer } = await rig.corpus.findPlace(target.file, target);
      assert.deepEqual([state, pointer], ['same', '/3/excess']);
    }
  });

  it('is left as text after the first thousand, and the turn says so', async () => {
    const rig = await start(FILES);
    rig.server.reply({ text: 'So [src/a.md:1]. '.repeat(1200) });
    const { citations, notices } = await rig.ask('What?');
    assert.equal(citations.length, 1000);
    assert.match(notices.join(), /Citations after the first 1,000 are plain text/);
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
