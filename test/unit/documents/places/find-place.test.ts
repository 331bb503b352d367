import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { sha256 } from '../../../../src/base/hash.ts';
import { anchorPlaces, findPlace } from '../../../../src/documents/places/find-place.ts';
import { rankPassages } from '../../../../src/retrieval/excerpt.ts';

const documentOf = (text, path = 'a.txt') => ({ path, text, hash: sha256(text) });

/** Anchors a place in one text, stores it as JSON, and finds it in another. */
function follow(before, place, after, path = undefined) {
  const [anchor] = anchorPlaces(documentOf(before, path), [place]);
  return findPlace(documentOf(after, path), JSON.parse(JSON.stringify({ ...place, anchor })));
}

describe('a range of lines', () => {
  /** Each character is a line, and a capital is its letter's line after an edit. */
  const textOf = (letters) =>
    [...letters]
      .map((letter) => (/\w/.test(letter) ? `${letter}1 ${letter}2`.toLowerCase() : letter))
      .map((line, at) => (/[A-Z]/.test(letters[at]) ? `${line} edited` : line))
      .join('\n');
  function followLetters(before, [startLine, endLine], after) {
    const found = follow(textOf(before), { startLine, endLine }, textOf(after));
    if (found.state === 'lost') return 'lost';
    return `${found.state} ${found.startLine}:${after.slice(found.startLine - 1, found.endLine)}`;
  }

  const cases = {
    'lines added above and below': ['abcde', [3, 4], 'xyabcdez', 'same 5:cd'],
    'lines removed above': ['abcde', [3, 4], 'cde', 'same 1:cd'],
    'a line added just before its closing brace': ['a}bc}d}', [3, 5], 'xa}bcy}d}', 'changed 4:bcy}'],
    'an edit of its first line': ['abcde', [3, 4], 'xabCde', 'changed 4:Cd'],
    'an edit of its only line and of the next': ['abcd', [2, 2], 'aBCd', 'changed 2:B'],
    'an edit of every line': ['abcde', [2, 4], 'axBCDye', 'changed 3:BCD'],
    'the removal of its last line': ['abcde', [2, 4], 'abce', 'changed 2:bc'],
    'other lines taking the place of its last': ['abcde', [2, 4], 'abcxye', 'changed 2:bc'],
    'a move of its last line to the end': ['abcdefg', [1, 3], 'abdefgc', 'changed 1:ab'],
    'a similar block added above': ['/a}/b}', [4, 6], '/a}/x}/b}', 'same 7:/b}'],
    'an edit, with a similar block added above': ['/a}/bc}', [4, 7], '/a}/x}/bC}', 'changed 7:/bC}'],
    'a move to the other end': ['abcdef', [1, 2], 'cdefab', 'same 5:ab'],
    'a move and an edit': ['abcdefghi', [1, 3], 'defghiabC', 'changed 7:abC'],
    'an insertion that puts its twin on its old line': ['axbxc', [4, 4], 'yzaxbxc', 'same 6:x'],
    'a copy pasted above': ['abcd', [3, 3], 'cabcd', 'same 4:c'],
    'the removal of its twin': ['axbxc', [4, 4], 'abxc', 'same 3:x'],
    'an insertion above many equal lines': [`a${'x'.repeat(200)}`, [101, 101], `ay${'x'.repeat(200)}`, 'same 102:x'],
    'its removal': ['abcde', [2, 3], 'ade', 'lost'],
    'its removal, though its twin stays': ['axbxc', [4, 4], 'axbc', 'lost'],
    'its removal, though its braces match the next block': ['/a}/b}/c}', [4, 6], '/a}/c}', 'lost'],
    'other lines taking its place': ['abcde', [2, 3], 'axyde', 'lost'],
    'the whole text is replaced': ['abc', [1, 3], 'xyz', 'lost'],
  };
  for (const [change, [before, range, after, expected]] of Object.entries(cases)) {
    it(`is ${expected.split(' ')[0]} after ${change}`, () =>
      assert.equal(followLetters(before, range, after), expected));
  }

  it('follows a formatter that indents, changes quotes and breaks a line', () => {
    const before = "start()\npay('now', total, rate)\nend()";
    const line = { startLine: 2, endLine: 2 };
    assert.equal(follow(before, line, "{\n  start()\n  pay('now', total, rate)\n  end()\n}").state, 'same');
    const { state, text } = follow(before, line, 'start();\npay(\n  "now",\n  total,\n  rate);\nend();');
    assert.deepEqual([state, text], ['changed', 'pay(\n  "now",\n  total,\n  rate);']);
  });

  it('has no anchor beyond the end, or where the document no longer holds its text', () => {
    const places = [
      { startLine: 5, endLine: 6 },
      { startLine: 1, endLine: 1, text: 'gone' },
    ];
    assert.deepEqual(anchorPlaces(documentOf('a\nb'), places), [undefined, undefined]);
  });

  describe('under random edits', () => {
    const FILLERS = ['', '}', 'return total;'];
    const edit = fc.record({ at: fc.nat(), remove: fc.nat(3), insert: fc.array(fc.nat(5), { maxLength: 4 }) });
    const story = fc.record({
      kinds: fc.array(fc.nat(5), { minLength: 3, maxLength: 80, size: 'max' }),
      start: fc.nat(),
      length: fc.nat(5),
      edits: fc.array(edit, { maxLength: 6 }),
    });

    /** Plays the edits on lines that know whether they are the range's own. Half of all lines are fillers. */
    function play({ kinds, start, length, edits }) {
      let serial = 0;
      const lineOf = (kind) => ({ text: FILLERS[kind] ?? `one${++serial} two${serial}`, distinct: kind > 2 });
      // Two of each filler at the end keep any of them from being distinctive by chance.
      const before = [...kinds, 0, 1, 2, 0, 1, 2].map(lineOf);
      const from = start % before.length;
      const own = before.slice(from, from + length + 1);
      const after = [...before];
      for (const { at, remove, insert } of edits) after.splice(at % (after.length + 1), remove, ...insert.map(lineOf));
      const [old, now] = [before, after].map((lines) => lines.map(({ text }) => text).join('\n'));
      const found = follow(old, { startLine: from + 1, endLine: from + own.length }, now);
      const held = found.state === 'lost' ? [] : after.slice(found.startLine - 1, found.endLine);
      return { before, after, own, found, held };
    }

    it('keeps each distinctive line of its own that is left, and takes none that stood outside it', async () => {
      const states = new Set();
      const property = fc.property(story, (given) => {
        const { before, after, own, found, held } = play(given);
        states.add(found.state);
        assert.ok(held.every((line) => !line.distinct || own.includes(line) || !before.includes(line)));
        const distinctive = own.filter(({ distinct }) => distinct);
        const left = distinctive.filter((line) => after.includes(line));
        assert.ok(left.every((line) => held.includes(line)));
        if (distinctive.length > 0 && left.length === 0) assert.ok(held.every(({ distinct }) => !distinct));
      });
      await fc.assert(property, { seed: 10, numRuns: 3000 });
      assert.equal(states.size, 3);
    });

    it('is the very same copy of its text whenever its distinctive neighbours and all between are untouched', async () => {
      let twins = 0;
      const property = fc.property(story, (given) => {
        const { before, after, own, found, held } = play(given);
        const [first, last] = [before.indexOf(own[0]), before.indexOf(own.at(-1))];
        const top = before.findLastIndex(({ distinct }, at) => distinct && at < first);
        const bottom = before.findIndex(({ distinct }, at) => distinct && at > last);
        const shift = after.indexOf(before[top]) - top;
        fc.pre(
          top >= 0 &&
            bottom >= 0 &&
            before.slice(top, bottom + 1).every((line, at) => after[top + at + shift] === line),
        );
        if (own.every(({ distinct }) => !distinct)) twins++;
        assert.equal(found.state, 'same');
        assert.ok(held.length === own.length && held.every((line, at) => line === own[at]));
      });
      await fc.assert(property, { seed: 11, numRuns: 1000 });
      assert.ok(twins > 50);
    });
  });
});

describe('a JSON value', () => {
  const record = (name, excess) => ({ name, excess, currency: 'GBP' });
  const COVER = [record('fire', 100), record('theft', 250), record('flood', 250), record('glass', 50)];
  const place = (pointer) => ({ startLine: 1, endLine: 1, pointer });
  function followCover(after, indent = undefined) {
    const texts = [JSON.stringify({ cover: COVER }), JSON.stringify({ cover: after }, null, indent)];
    const { state, pointer, text } = follow(texts[0], place('/cover/2/excess'), texts[1], 'a.json');
    return [state, pointer, text].join(' ').trim();
  }

  it('stays with its record when another with an equal value takes its index', () => {
    assert.equal(followCover([record('hail', 5), ...COVER]), 'same /cover/3/excess 250');
    assert.equal(followCover(COVER.toReversed(), 2), 'same /cover/1/excess 250');
  });

  it('is changed when its record is edited, even beside a new one', () => {
    assert.equal(
      followCover(COVER.toSpliced(2, 1, record('hail', 7), record('flood', 300))),
      'changed /cover/3/excess 300',
    );
  });

  it('is lost with its record, whatever takes the index', () => {
    assert.equal(followCover(COVER.toSpliced(2, 1)), 'lost');
    assert.equal(followCover(COVER.toSpliced(2, 1, record('hail', 5))), 'lost');
  });

  it('is followed through nested arrays, and among the records of JSON Lines', () => {
    const before = '{"id":1,"tags":["a"]}\n{"id":2,"tags":["b","c"]}\n';
    const after = '{"id":0}\n\n{"id":1,"tags":["a"]}\n{"id":2,"tags":["x","b","c"]}\n';
    const { state, pointer, startLine } = follow(before, place('/1/tags/1'), after, 'a.jsonl');
    assert.deepEqual([state, pointer, startLine], ['same', '/2/tags/2', 4]);
  });

  it('keeps to its record through any shuffle, removal and insertion of the others', async () => {
    const ids = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    const textOf = (list) => JSON.stringify(list.map((id) => ({ id, on: true, kind: 'cover' })));
    const property = fc.property(ids, ids, fc.nat(), (before, after, pick) => {
      fc.pre(before.length > 1);
      const index = pick % before.length;
      const { pointer } = follow(textOf(before), place(`/${index}/on`), textOf(after), 'a.json');
      assert.equal(pointer, after.includes(before[index]) ? `/${after.indexOf(before[index])}/on` : undefined);
    });
    await fc.assert(property, { seed: 12, numRuns: 500 });
  });
});

describe('a place that has its text but no anchor, as version 0.1.0 stored citations', () => {
  const SENT = { startLine: 2, endLine: 4, text: 'if (late) {\n  charge(5);\n}' };
  function find(text, place = SENT, path = undefined) {
    const { state, startLine, endLine } = findPlace(documentOf(text, path), place);
    return `${state} ${startLine}-${endLine}`;
  }

  it('follows text that moved or was indented, to the nearest of several copies', () => {
    assert.equal(find('a\nb\ntry {\n  if (late) {\n    charge(5);\n  }\n}'), 'same 4-6');
    const twice = `${SENT.text}\n${'other\n'.repeat(20)}${SENT.text}`;
    assert.equal(find(twice, { ...SENT, startLine: 22, endLine: 24 }), 'same 24-26');
  });

  it('says that its text changed or is gone', () => {
    assert.equal(find('a\nb\nc\nif (late) {\n  charge(9);\n}'), 'changed 4-6');
    assert.equal(find('limit = 100', { startLine: 1, endLine: 1, text: 'limit = 10' }), 'changed 1-1');
    assert.equal(find('gone'), 'lost 1-1');
  });

  it('tells a JSON value that changed from one that was laid out anew, or sent in part', () => {
    const state = (now, text) => find(now, { startLine: 1, endLine: 1, pointer: '', text }, 'a.json').split(' ')[0];
    assert.equal(state('{\n  "a": [1, 2]\n}', '{"a":[1,2]}'), 'same');
    assert.equal(state('{"a": 1, "b": 2}', '"b": 2'), 'same');
    assert.equal(state('12', '1'), 'changed');
    assert.equal(state('"a b"', '"ab"'), 'changed');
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
        const expected = `same ${passage.startLine}-${passage.endLine}`;
        assert.equal(find(text, { ...passage, pointer: undefined }, path), expected, `${path}: ${passage.text}`);
      }
    }
  });
});
