import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { fillPlaceholders, withPlaceholders } from '../../../../webview/ui/markdown/marks.ts';
import { appendText, NO_PIECES } from '../../../../webview/ui/markdown/pieces.ts';
import { treeOf } from '../../../../webview/ui/markdown/tree.ts';

const SEEDED = { seed: 7, numRuns: 200 };

const flatten = (nodes) => nodes.flatMap((node) => [node, ...flatten(node.children ?? [])]);
const elementsOf = (markdown) => flatten(treeOf(markdown)).filter((node) => node.type === 'element');
const textOf = (nodes) =>
  flatten(nodes)
    .map((node) => (typeof node === 'string' ? node : (node.text ?? '')))
    .join('');
const addressesOf = (markdown) => elementsOf(markdown).flatMap(({ attributes }) => attributes.href ?? []);

describe('Markdown as a tree', () => {
  it('keeps HTML as text', () => {
    const html = '<script>alert(1)</script> <img src=x onerror=alert(1)>';
    assert.equal(textOf(treeOf(html)), html);
  });

  it('links only to the web and to mail, and keeps the words of any other link', () => {
    const markdown = '[a](https://example.com/) [b](command:x) [c](vscode://x) [d](src/a.ts) [e](mailto:a@example.com)';
    assert.deepEqual(addressesOf(markdown), ['https://example.com/', 'mailto:a@example.com']);
    assert.equal(textOf(treeOf(markdown)), 'a b c d e');
  });

  it('does not take file names for addresses', () => {
    assert.deepEqual(addressesOf('See main.py, README.md and https://example.com/a.'), ['https://example.com/a']);
  });

  it('turns an image into a link that says so', () => {
    const [, link] = elementsOf('![chart](https://example.com/c.png)');
    assert.deepEqual([link.tag, link.children], ['a', ['Image: chart']]);
  });

  it('yields only harmless elements and attributes, whatever the input', async () => {
    const fragment = fc.constantFrom(
      ...'[ ]( ) ![ <a href= > < ` ``` * # | - \n \n\n " : // x command: javascript: data: https:// &#x63; \\'.split(
        ' ',
      ),
      ' ',
    );
    const property = fc.property(fc.array(fragment, { maxLength: 60, size: 'max' }), (fragments) => {
      for (const { tag, attributes } of elementsOf(fragments.join(''))) {
        assert.match(tag, /^(p|h[1-6]|[uo]l|li|blockquote|t(able|head|body|r|h|d)|em|strong|s|a|code|[bh]r)$/);
        for (const name of Object.keys(attributes)) assert.match(name, /^(href|start|class)$/);
        if (tag === 'a') assert.match(attributes.href, /^(https?:\/\/|mailto:)/i);
      }
    });
    await fc.assert(property, SEEDED);
  });
});

describe('marks in Markdown', () => {
  it('hides a mark’s own punctuation from the parser, and keeps emphasis beside it', () => {
    const source = '**Yes.**[pkg/__init__.py:3] ok';
    const [paragraph] = treeOf(withPlaceholders(source, [{ start: 8, end: 27 }]));
    const [bold, rest] = paragraph.children;
    assert.equal(bold.tag, 'strong');
    assert.deepEqual(
      fillPlaceholders(rest, (index) => index),
      ['', 0, ' ok'],
    );
  });

  it('finds each mark once and in order, even in text that imitates a placeholder', async () => {
    const text = fc.array(fc.constantFrom('⟦', '\uE000', '0', '⟧', '⟦\uE0000⟧', 'a')).map((parts) => parts.join(''));
    const property = fc.property(fc.array(text, { minLength: 1 }), (gaps) => {
      const source = gaps.join('[x]');
      const marks = Array.from(source.matchAll(/\[x\]/g), ({ index }) => ({ start: index, end: index + 3 }));
      const found = fillPlaceholders(withPlaceholders(source, marks), (index) => index).filter(Number.isInteger);
      assert.deepEqual(found, [...marks.keys()]);
    });
    await fc.assert(property, SEEDED);
  });
});

describe('a streaming text in pieces', () => {
  const repeat = (count, unit) => Array.from({ length: count }, (_, index) => unit(index + 1)).join('');
  const BLOCKS = {
    paragraph: (count) => repeat(count, (n) => `Sentence ${n} has **bold** words. `),
    'paragraph with no spaces': (count) => repeat(count, (n) => `这是第${n}句话，没有任何空格。`),
    'code block': (count) => `\`\`\`ts\n${repeat(count, (n) => `# line ${n} is *code*\n\n`)}\`\`\``,
    list: (count) => repeat(count, (n) => `${n}. Item ${n}\n      - inner\n`),
    table: (count) => `| HEAD |\n|---|\n${repeat(count, (n) => `| row number ${n} |\n`)}`,
    quotation: (count) => repeat(count, (n) => `> Quoted line ${n}\n`),
  };

  function streamed(text, step) {
    let pieces = NO_PIECES;
    for (let at = 0; at < text.length; at += step) pieces = appendText(pieces, text.slice(at, at + step));
    return [...pieces.settled, pieces.last];
  }

  for (const [name, block] of Object.entries(BLOCKS)) {
    it(`keeps every piece of one long ${name} short`, () => {
      const lengths = streamed(block(1000), 40).map(({ source }) => source.length);
      assert.ok(Math.max(...lengths) < 2100, `the longest piece has ${Math.max(...lengths)} characters`);
    });
  }

  it('never touches a settled piece again', () => {
    const before = appendText(NO_PIECES, BLOCKS.list(300));
    assert.equal(appendText(before, BLOCKS.list(300)).settled[0], before.settled[0]);
  });

  it('shows the same words, and the same of them as code, as the whole text does', async () => {
    const block = fc.tuple(fc.constantFrom(...Object.values(BLOCKS)), fc.integer({ min: 1, max: 150 }));
    const property = fc.property(
      fc.array(block, { maxLength: 5 }),
      fc.integer({ min: 20, max: 3000 }),
      (blocks, step) => {
        const text = blocks.map(([make, count]) => make(count)).join('\n\n');
        const inPieces = streamed(text, step).flatMap(({ source }) => treeOf(source));
        const bare = (nodes) => textOf(nodes).replace(/\s|HEAD/g, '');
        const code = (nodes) => flatten(nodes).filter(({ type }) => type === 'code');
        assert.equal(bare(inPieces), bare(treeOf(text)));
        assert.equal(bare(code(inPieces)), bare(code(treeOf(text))));
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: 100 });
  });
});
