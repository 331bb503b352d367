import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { MAX_CHARACTERS } from '../../../../src/documents/passages/piece.ts';
import { split } from '../../../../src/documents/passages/split.ts';

const passagesOf = (path, text) =>
  split(path, text).pieces.map((piece) => ({ ...piece, text: text.slice(piece.start, piece.end) }));
const firstLines = (path, text) => passagesOf(path, text).map((passage) => passage.text.split('\n')[0]);
const body = (lines) => '  total = total + compute(value, other);\n'.repeat(lines);

describe('splitting documents', () => {
  it('cuts code before each definition, with the comment and decorator above it', () => {
    const text = `function first() {\n${body(14)}}\n\n/** Second. */\n@logged\nclass Second {\n${body(14)}}\n`;
    assert.deepEqual(firstLines('a.ts', text), ['function first() {', '/** Second. */']);
  });

  it('keeps a manual of several lines with the definition below it', () => {
    const elixir = `def first do\n${body(14)}end\n\n@doc """\nSecond.\n\nMore.\n"""\n@spec second :: :ok\ndef second do\n${body(14)}end`;
    assert.deepEqual(firstLines('a.ex', elixir), ['def first do', '@doc """']);
    const swift = `func first() {\n${body(14)}}\n\n/**\n Second.\n */\nfunc second() {\n${body(14)}}`;
    assert.deepEqual(firstLines('a.swift', swift), ['func first() {', '/**']);
  });

  it('keeps a long function whole rather than join its start to a short one', () => {
    const text = `def short():\n${body(3)}\ndef long():\n${body(18)}\n${body(19)}`;
    assert.deepEqual(firstLines('a.py', text), ['def short():', 'def long():']);
  });

  it('joins tiny definitions into one passage', () => {
    assert.equal(passagesOf('a.go', 'func a() {}\n\nfunc b() {}\n\nfunc c() {}\n').length, 1);
  });

  it('cuts Markdown at headings, but not at a comment in a code block or between two headings', () => {
    const text =
      '# Guide\n\n## Install\n\nRun:\n```sh\n# not a heading\n```\n\nUsage\n-----\nCall it.\n\n## Licence\nMIT.';
    assert.deepEqual(firstLines('GUIDE.MD', text), ['# Guide', 'Usage', '## Licence']);
  });

  it('gives later rows of a table its header, and never cuts inside a quoted field', () => {
    const rows = Array.from({ length: 60 }, (_, id) => `${id},5" disk,"first line\nsecond ""line"" of ${id}"`);
    const [first, ...later] = passagesOf('parts.CSV', `id,name,note\n${rows.join('\n')}\n`);
    assert.match(first.text, /^id,name,note\n0,/);
    assert.equal(first.header, undefined);
    assert.ok(later.length > 2);
    for (const { header, text } of later) {
      assert.equal(header, 'id,name,note');
      assert.match(text, /^\d+,5" disk,.*"$/s);
    }
  });

  it('finds the column names of a table under what an export puts above them', () => {
    const headerOf = (top, row = '7,Ann,Oslo') =>
      passagesOf('a.csv', `${top}\n${`${row}\n`.repeat(100)}`).at(-1).header;
    for (const above of [
      'sep=,',
      'Staff report,,\n,,',
      '# Exported: 2024-03-01\n# Source: payroll',
      '"Staff, by city"\n',
    ]) {
      assert.equal(headerOf(`${above}\nid,name,city`), 'id,name,city', above);
    }
    assert.equal(headerOf('Staff\nid;pay;tax', '7;1,5;0,25'), 'id;pay;tax');
    assert.equal(headerOf('Person,,Place\nid,name,city'), 'Person,,Place\nid,name,city');
    assert.equal(headerOf(',name,city'), ',name,city');
    assert.equal(headerOf('name', 'Ann'), 'name');
  });

  it('takes a heading whose marks are followed by a no-break space', () => {
    assert.deepEqual(firstLines('a.md', '# One\nText.\n\n##\u00a0Two\nText.'), ['# One', '##\u00a0Two']);
  });

  it('cuts a very long line between words, and marks the parts as partial', () => {
    const parts = passagesOf('a.txt', `start\n${'several words '.repeat(1000)}\nend`).slice(1, -1);
    assert.ok(parts.length > 8);
    for (const { text, partial, startLine, endLine } of parts) {
      assert.deepEqual([partial, startLine, endLine], [true, 2, 2]);
      assert.match(text, /^(?:several |words )+$/);
    }
  });

  it('loses no text, and gives every passage its true lines, whatever a file holds', async () => {
    const fragment = fc.oneof(
      fc.constantFrom(
        '\n',
        '\n\n',
        '# Title\n',
        '```\n',
        '---\n',
        'class A {\n',
        '  def b():\n',
        '// note\n',
        '"',
        ',',
        '\t',
      ),
      fc.string({ unit: 'binary' }).map((text) => text.replace(/[\0-\x20]/g, ' ')),
      fc.tuple(fc.constantFrom('word ', 'x', '😀', 'line\n'), fc.nat(900)).map(([unit, times]) => unit.repeat(times)),
    );
    const paths = fc.constantFrom('a.md', 'a.ts', 'a.py', 'a.csv', 'a.txt', 'a.yaml');
    await fc.assert(
      fc.property(paths, fc.array(fragment, { maxLength: 30, size: 'max' }), (path, fragments) => {
        const text = fragments.join('');
        const passages = passagesOf(path, text);
        assert.equal(
          passages
            .map((passage) => passage.text)
            .join('')
            .replace(/\s/g, ''),
          text.replace(/\s/g, ''),
        );
        for (const passage of passages) {
          const lines = text
            .split('\n')
            .slice(passage.startLine - 1, passage.endLine)
            .join('\n');
          assert.ok(passage.partial ? lines.includes(passage.text) : lines === passage.text);
          assert.ok(passage.text.length <= MAX_CHARACTERS && passage.text.isWellFormed());
        }
      }),
      { seed: 3, numRuns: 300 },
    );
  });
});
