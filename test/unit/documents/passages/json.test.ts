import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { split } from '../../../../src/documents/passages/split.ts';
import { findPointer } from '../../../../src/documents/places/pointer.ts';
import { withoutNoise } from '../../../../src/documents/readers/noise.ts';
import { outlineOf } from '../../../../src/documents/readers/outline.ts';

const passagesOf = (path, text) =>
  split(path, text).pieces.map((piece) => ({ ...piece, text: text.slice(piece.start, piece.end) }));
const record = (id) => `{"id":${id},"serial":90071992547409931,"price":1.50,"note":"${'words '.repeat(50)}"}`;
const records = (count) => Array.from({ length: count }, (_, id) => record(id));

describe('splitting JSON', () => {
  it('gives each record a passage with its pointer, and its values as written', () => {
    const passages = passagesOf('DATA.JSON', `{"version":2,"a/b~":[${records(20)}]}`);
    assert.deepEqual(
      passages.slice(0, 3).map(({ pointer, text }) => [pointer, text]),
      [
        ['/version', '2'],
        ['/a~1b~0/0', record(0)],
        ['/a~1b~0/1', record(1)],
      ],
    );
  });

  it('joins small items, and says which they are', () => {
    const [, second] = passagesOf(
      'a.json',
      JSON.stringify({ list: Array.from({ length: 2000 }, (_, index) => index) }),
    );
    const items = JSON.parse(`[${second.text}]`);
    assert.deepEqual([second.pointer, second.header], ['/list', `Items ${items[0]} to ${items.at(-1)} of the array`]);
  });

  it('reads comments and trailing commas', () => {
    const { pieces, note } = split('tsconfig.json', '// Settings\n{\n  "strict": true, /* on */\n}\n');
    assert.deepEqual([note, pieces.length, pieces[0].pointer], [undefined, 1, '']);
  });

  it('keeps comments between passages searchable', () => {
    const text = `// About the list\n[\n${records(8)
      .map((each, id) => `// Record number ${id}\n${each}`)
      .join(',\n')}\n]`;
    const found = passagesOf('a.jsonc', text)
      .map((passage) => passage.text)
      .join('\n');
    for (const comment of ['About the list', 'Record number 0', 'Record number 7'])
      assert.ok(found.includes(comment), comment);
  });

  it('reads broken JSON as text, with a note that names the line', () => {
    const { pieces, note } = split('a.json', '{\n  "a": 1,\n  "b": oops\n}');
    assert.equal(note, 'Invalid JSON at line 3, read as text');
    assert.deepEqual([pieces[0].startLine, pieces[0].endLine, pieces[0].pointer], [1, 4, undefined]);
  });

  it('reads JSON that is nested past the limit as text', () => {
    assert.match(
      split('a.json', '['.repeat(100_000) + ']'.repeat(100_000)).note,
      /nested more than 500 levels deep at line 1/,
    );
  });

  it('numbers the records of JSON Lines past blank and broken lines', () => {
    const text = '{"a":1}\n\n{broken\n{"a":3}\n';
    assert.deepEqual(
      passagesOf('a.jsonl', text).map(({ pointer, startLine }) => [pointer, startLine]),
      [
        ['/0', 1],
        [undefined, 3],
        ['/2', 4],
      ],
    );
    assert.equal(split('a.jsonl', text).note, 'Invalid JSON at line 3, read as text');
    assert.deepEqual(findPointer('a.jsonl', text, '/2/a'), {
      startLine: 4,
      endLine: 4,
      startColumn: 5,
      endColumn: 6,
      text: '3',
    });
  });

  it('finds no value for a pointer that names none', () => {
    for (const pointer of ['/b', '/a/2', '/a/01', '/a/-', 'a', '/a/0/x', '/constructor']) {
      assert.equal(findPointer('a.json', '{"a":[1,2]}', pointer), undefined, pointer);
    }
  });

  it('gives every passage of any JSON a pointer to the value that holds it', async () => {
    const padded = fc
      .tuple(fc.jsonValue({ maxDepth: 3 }), fc.nat(2500))
      .map(([value, size]) => [value, 'x '.repeat(size / 2)]);
    await fc.assert(
      fc.property(fc.dictionary(fc.string(), padded, { maxKeys: 5 }), fc.constantFrom(0, 2), (value, indent) => {
        const text = JSON.stringify(value, null, indent);
        for (const { pointer, start, startLine, text: own } of passagesOf('a.json', text)) {
          const keys = pointer
            .split('/')
            .slice(1)
            .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
          const target = findPointer('a.json', text, pointer);
          assert.deepEqual(
            JSON.parse(target.text),
            keys.reduce((inner, key) => inner[key], JSON.parse(text)),
          );
          assert.ok(target.text.includes(own));
          assert.equal(startLine, text.slice(0, start).split('\n').length);
        }
      }),
      { seed: 5, numRuns: 100 },
    );
  });

  it('never throws on JSON that is cut or garbled', async () => {
    const paths = fc.constantFrom('a.json', 'a.jsonl', 'a.ipynb');
    await fc.assert(
      fc.property(paths, fc.json(), fc.nat(60), fc.string(), (path, json, at, junk) => {
        const text = json.slice(0, at) + junk + json.slice(at + 2);
        assert.ok(split(path, text).pieces.every(({ start, end }) => start >= 0 && start < end && end <= text.length));
        assert.equal(typeof outlineOf(path, text), 'string');
        assert.ok(text.includes(findPointer(path, text, '/0')?.text ?? ''));
      }),
      { seed: 7, numRuns: 500 },
    );
  });
});

describe('notebooks', () => {
  const image = 'iVBORw0KGgo'.repeat(300);
  const notebookOf = (data) =>
    JSON.stringify(
      {
        cells: [
          { cell_type: 'markdown', source: ['# Sales'] },
          { cell_type: 'code', source: ['plot(sales)'], outputs: [{ data }] },
        ],
      },
      null,
      1,
    );

  it('are split by cell, however small', () => {
    assert.deepEqual(
      passagesOf('a.ipynb', notebookOf({})).map(({ pointer }) => pointer),
      ['/cells/0', '/cells/1'],
    );
  });

  it('lose their binary output and nothing else, and keep their line numbers', async () => {
    const payload = fc.oneof(fc.constant(image), fc.string(), fc.array(fc.string()));
    await fc.assert(
      fc.property(payload, (value) => {
        const source = notebookOf({
          'image/png': value,
          'text/html': `<img src="data:image/png;base64,${image}">`,
          'text/plain': 'Figure',
        });
        const { text, notes } = withoutNoise('a.ipynb', source);
        assert.deepEqual(notes, ['1 binary output left out', '1 base64 block left out']);
        assert.deepEqual(JSON.parse(text).cells[1].outputs[0].data, {
          'image/png': '(left out)',
          'text/html': '<img src="data:image/png;base64,(left out)">',
          'text/plain': 'Figure',
        });
        const lineOfFigure = (each) => each.split('\n').findIndex((line) => line.includes('"Figure"'));
        assert.equal(lineOfFigure(text), lineOfFigure(source));
      }),
      { seed: 9 },
    );
  });
});

describe('outlines', () => {
  it('list the keys of JSON Lines that start with a comment', () => {
    assert.equal(outlineOf('a.jsonl', '# exported\n{"id":7}\n'), '2 records, from /0\n/1/id: 7');
  });

  it('list the definitions of code by line', () => {
    assert.equal(
      outlineOf('a.py', 'import os\n\nclass A:\n    def b(self):\n        pass'),
      '3: class A:\n4:     def b(self):',
    );
  });

  it('list the keys of JSON by pointer, with one item for a list', () => {
    assert.equal(
      outlineOf('a.json', '{"name":"x","rows":[{"id":1},{"id":2}]}'),
      '/name: "x"\n/rows: 2 items\n/rows/0: 1 key\n/rows/0/id: 1',
    );
  });

  it('say how much they leave out', () => {
    assert.match(outlineOf('a.md', '# Heading\ntext\n'.repeat(400)), /\n… and 100 more$/);
  });
});
