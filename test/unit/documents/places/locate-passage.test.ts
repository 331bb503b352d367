import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { isSameValue, locatePassage } from '../../../../src/documents/places/locate-passage.ts';
import { rankPassages } from '../../../../src/retrieval/excerpt.ts';

const SENT = { startLine: 2, endLine: 4, text: 'if (late) {\n  charge(5);\n}' };
const place = (changed, startLine, endLine) => ({ changed, range: { startLine, endLine } });

describe('finding cited text after an edit', () => {
  it('follows text that moved or was indented', () => {
    assert.deepEqual(locatePassage('a\nb\ntry {\n  if (late) {\n    charge(5);\n  }\n}', SENT), place(false, 4, 6));
  });

  it('takes the nearest of several copies', () => {
    const document = `${SENT.text}\n${'other\n'.repeat(20)}${SENT.text}`;
    assert.deepEqual(locatePassage(document, { ...SENT, startLine: 22, endLine: 24 }), place(false, 24, 26));
  });

  it('says that text changed, and where the rest of it is', () => {
    assert.deepEqual(locatePassage('a\nb\nc\nif (late) {\n  charge(9);\n}', SENT), place(true, 4, 6));
    assert.ok(locatePassage('limit = 100', { startLine: 1, endLine: 1, text: 'limit = 10' }).changed);
  });

  it('stays inside a document that has shrunk', () => {
    assert.deepEqual(locatePassage('gone', SENT), place(true, 1, 1));
  });

  it('finds every passage of an unchanged document in its place, whatever its format', () => {
    const cell = (n) => ({ cell_type: 'code', metadata: {}, outputs: [], source: [`x = ${n}\n`, 'print("x")'] });
    const records = Array.from({ length: 400 }, (_, id) => ({ id, name: `Name ${id}` }));
    const documents = {
      'a.ipynb': JSON.stringify({ cells: Array.from({ length: 60 }, (_, n) => cell(n)), nbformat: 4 }, null, 1),
      'one-line.json': JSON.stringify({ records, last: 1 }),
      'pretty.json': JSON.stringify({ records, last: 1 }, null, 2),
      'a.csv': `id,name\n${records.map(({ id, name }) => `${id},${name}`).join('\n')}`,
      'a.txt': `${records.map(({ name }) => name).join(' ')}\nThe end.`,
    };
    for (const [path, text] of Object.entries(documents)) {
      for (const passage of rankPassages({ file: `/${path}`, path, text }, '')) {
        assert.deepEqual(
          locatePassage(text, passage),
          place(false, passage.startLine, passage.endLine),
          `${path}: ${passage.text}`,
        );
      }
    }
  });

  it('finds the text after any lines are added around it', async () => {
    const lines = fc.array(fc.constantFrom('', '}', 'if (late) {', 'other();'));
    const property = fc.property(lines, lines, (above, below) => {
      const document = [...above, SENT.text, ...below].join('\n');
      assert.deepEqual(locatePassage(document, SENT), place(false, above.length + 1, above.length + 3));
    });
    await fc.assert(property, { seed: 7 });
  });

  it('tells a JSON value that changed from one that was laid out anew, or sent in part', () => {
    assert.ok(isSameValue('{\n  "a": [1, 2]\n}', '{"a":[1,2]}'));
    assert.ok(isSameValue('{"a": 1, "b": 2}', '"b": 2'));
    assert.ok(!isSameValue('12', '1'));
    assert.ok(!isSameValue('"a b"', '"ab"'));
  });
});
