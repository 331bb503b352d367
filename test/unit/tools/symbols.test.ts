import assert from 'node:assert/strict';
import { readCall } from '../../../src/tools/read-call.ts';
import { TOOLS, toolsFor } from '../../../src/tools/registry.ts';
import { runCall, textOf } from '../../../src/tools/run-call.ts';
import { scopeOf } from '../../../src/workspace/contexts/scope.ts';
import { startChat } from '../../support/chat.ts';

const TOKEN = `ghp_${'aB3dE5gH7j'.repeat(4).slice(0, 36)}`;
const FILES = {
  'shop/till.py': `class Till:
    def ring_up(self, item):
        return item.price

    def close(self):
        self.ring_up(None, key="${TOKEN}")
        self.ring_up_all()
`,
  'shop/bell.py': 'class Bell:\n    def ring_up(self):\n        pass\n',
  'shop/main.py': 'from till import Till\nsell = Till().ring_up\ndef run():\n    sell(1)\n',
  'tests/test_till.py': 'def test_price():\n    assert Till().ring_up(1)\n',
  'guide.md': '# Shop\n\nIntro.\n\n## Selling\n\nCall `ring_up`.\n\n```\n# no heading\n```\n\n# Index\n',
  'many.js': Array.from({ length: 230 }, (_, n) => `function sale${n}() { tally(${n}); }\n`).join(''),
  'wide.js': `const small = 1;\n${'// filler\n'.repeat(300)}const wide = [${'1, '.repeat(200)}needle(), ${'2, '.repeat(200)}];\n`,
  'private/ledger.py': 'ring_up("hidden")\n',
  '.gitignore': 'private/\n',
  '.env': 'ring_up=hidden\n',
};

describe('the tools for symbols', () => {
  let rig;
  before(async () => {
    rig = await startChat(FILES);
  });
  after(() => rig.close());
  afterEach(() => {
    rig.state.references = () => [];
  });

  const contextOf = (excluded = []) => ({
    workspace: rig.workspace,
    corpus: rig.corpus,
    scope: scopeOf(rig.workspace, { contexts: {}, excluded: excluded.map(rig.file) }),
    signal: new AbortController().signal,
  });
  const call = async (name, given, excluded) =>
    textOf(await runCall(readCall(TOOLS, { name, arguments: given }).value, contextOf(excluded)));
  const placesIn = (text) => text.match(/^\S+:\d+(?=: )/gm) ?? [];

  describe('find_symbol', () => {
    it('lists definitions, then each use under its caller, code before tests and prose', async () => {
      const text = await call('find_symbol', { name: 'ring_up' });
      assert.deepEqual(placesIn(text), [
        'shop/bell.py:2',
        'shop/till.py:2',
        'shop/main.py:2',
        'shop/till.py:6',
        'tests/test_till.py:2',
        'guide.md:7',
      ]);
      assert.match(text, /2 definitions, and 4 uses in 4 files\. Matched by name only/);
      assert.match(text, /In Till\.close:\nshop\/till\.py:6: /);
      assert.match(text, /Complete: 6 lines/);
      assert.match(text, /symbol="Till.ring_up">\n2\|.*\n3\| +return item\.price/);
      assert.ok(!text.includes(TOKEN) && !text.includes('hidden'));
    });

    it('takes a name that its class or its module qualifies, in any notation', async () => {
      for (const name of [
        'Till.ring_up',
        'Till::ring_up',
        'Till#ring_up',
        'shop.till.ring_up()',
        'def till.Till.ring_up',
      ])
        assert.match(
          await call('find_symbol', { name }),
          /1 definition,.*\nDefinition of Till\.ring_up, to line 3:/,
          name,
        );
      assert.match(await call('find_symbol', { name: 'Drawer.ring_up' }), /No definition found, and 6 uses/);
      assert.match(await call('find_symbol', { name: 'Ring_Up' }), /No definition found, and no use\./);
      assert.match(await call('find_symbol', { name: 'who calls it' }), /^Error: Give one name/);
    });

    it('pages through a long list, and loses no line', async () => {
      const first = await call('find_symbol', { name: 'tally' });
      assert.match(first, /Incomplete: 150 of 230 lines\. For more, call find_symbol with offset 150/);
      const places = [first, await call('find_symbol', { name: 'tally', offset: 150 })].flatMap(placesIn);
      assert.deepEqual(
        places,
        Array.from({ length: 230 }, (_, n) => `many.js:${n + 1}`),
      );
      assert.match(await call('find_symbol', { name: 'tally', offset: 230 }), /^Error: The list has only 230 lines/);
    });

    it('shows the part of a long line that holds the name', async () => {
      assert.match(await call('find_symbol', { name: 'needle' }), /\nwide\.js:302: ….{1,150}needle\(\).{1,250}…\n/);
    });

    it('sees unsaved edits, and leaves out what was taken out of the conversation', async () => {
      await rig.corpus.setUnsaved(rig.file('shop/bell.py'), '\n\ndef chime():\n    ring_up()\n');
      try {
        const places = placesIn(await call('find_symbol', { name: 'ring_up' }, ['guide.md', 'tests/test_till.py']));
        assert.deepEqual(places, ['shop/till.py:2', 'shop/bell.py:4', 'shop/main.py:2', 'shop/till.py:6']);
        assert.match(await call('find_symbol', { name: 'chime' }), /Definition of chime.*\nshop\/bell\.py:3/);
      } finally {
        await rig.corpus.setUnsaved(rig.file('shop/bell.py'), undefined);
      }
    });

    it('marks what a language server does not confirm, and adds its other lines if they may be read', async () => {
      const asked = [];
      rig.state.references = (...place) => {
        asked.push(place);
        const lines = [
          ['shop/till.py', 6],
          ['shop/main.py', 4],
          ['shop/main.py', 99],
          ['private/ledger.py', 1],
          ['.env', 1],
          ['../outside.py', 1],
        ];
        return lines.map(([path, line]) => ({ file: rig.file(path), line }));
      };
      const text = await call('find_symbol', { name: 'Till.ring_up' });
      assert.deepEqual(asked, [[rig.file('shop/till.py'), 2, 'ring_up']]);
      assert.match(text, /The language server confirmed/);
      assert.match(text, /shop\/bell\.py:2: .*\(by name only\)\n/);
      assert.doesNotMatch(text, /shop\/till\.py:6: .*by name only/);
      assert.match(text, /In run:\nshop\/main\.py:4: sell\(1\)\nComplete: 7 lines/);
    });

    it('goes by name when the server fails or never answers', async () => {
      for (const references of [() => Promise.reject(new Error('crashed')), () => new Promise(() => {})]) {
        rig.state.references = references;
        assert.match(await call('find_symbol', { name: 'Till.ring_up' }), /5 uses in 5 files\. Matched by name only/);
      }
    });

    it('is offered only where there is code', async () => {
      const isOffered = async (excluded) =>
        (await toolsFor(contextOf(excluded))).some(({ schema }) => schema.name === 'find_symbol');
      assert.equal(await isOffered([]), true);
      assert.equal(await isOffered(Object.keys(FILES).filter((path) => /\.(?:py|js)$/.test(path))), false);
    });
  });

  describe('outline', () => {
    it('nests the definitions of code and the headings of prose, each with its extent', async () => {
      assert.match(
        await call('outline', { path: 'shop/till.py' }),
        /has 7 lines\.\nshop\/till\.py:1: class Till: {2}\(to line 7\)\n {2}shop\/till\.py:2: def ring_up.*line 3\)\n {2}shop\/till\.py:5: .*\nComplete: 3 lines/,
      );
      assert.match(
        await call('outline', { path: 'guide.md' }),
        /\nguide\.md:1: # Shop {2}\(to line 12\)\n {2}guide\.md:5: ## Selling {2}\(to line 12\)\nguide\.md:13: # Index\nComplete/,
      );
    });

    it('pages, and refuses what the gate refuses', async () => {
      assert.match(
        await call('outline', { path: 'many.js' }),
        /200 of 230 lines\. For more, call outline with offset 200/,
      );
      assert.equal(placesIn(await call('outline', { path: 'many.js', offset: 200 })).length, 30);
      assert.match(await call('outline', { path: 'private/ledger.py' }), /^Error: .*cannot be read/);
      assert.match(await call('outline', { path: '.gitignore' }), /No definition or heading/);
    });
  });

  it('give lines that an answer can cite, and no others', async () => {
    const small = await startChat(FILES, { contextTokens: 500 });
    try {
      const toolCalls = [
        { name: 'find_symbol', arguments: { name: 'test_price' } },
        { name: 'outline', arguments: { path: 'many.js' } },
      ];
      small.server.reply({ toolCalls }, { text: 'See [tests/test_till.py:1], [many.js:7] and [many.js:220].' });
      const { citations } = await small.ask('Look.');
      assert.deepEqual(
        citations.map(({ state }) => state),
        ['sent', 'sent', 'not-sent'],
      );
    } finally {
      await small.close();
    }
  });
});
