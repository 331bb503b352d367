import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { grep } from '../../../src/retrieval/grep/grep.ts';
import { Catalog } from '../../../src/retrieval/index/catalog.ts';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { makeFolder, writeFiles } from '../../support/files.ts';
import { makeRepository } from '../../support/git.ts';
import { callTool, turnWithTool } from '../../support/tool-calls.ts';

const placesIn = (text) => text.match(/^[^\s:]+:\d+(?=:)/gm) ?? [];
const modules = (count, lines) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`src/m${at}.md`, numberedLines(lines, `part${at}`)]));

describe('the grep tool', () => {
  const start = chatRigs();

  it('lists the lines that git grep does, over all its pages', async () => {
    const { folder, git } = makeRepository({
      ...modules(12, 40),
      'a.py': 'x = f(1)  # type: ignore\n\n\ty = a.b[0]  # TYPE: ignore, type: ignore\nlast: type: ignore',
      'crlf.txt': 'one\r\nGrüße type: ignore\r\n',
      'package-lock.json': '{"value": "type: ignore"}\n',
    });
    const rig = await start({}, { folder });
    const cases = [
      [{ pattern: 'type: ignore' }, ['-F', 'type: ignore']],
      [{ pattern: 'a.b[0]' }, ['-F', 'a.b[0]']],
      [{ pattern: 'üß' }, ['-F', 'üß']],
      [{ pattern: 'value' }, ['-F', 'value']],
      [{ pattern: 'value', glob: './src/m1*.md' }, ['-F', 'value', '--', 'src/m1*.md']],
      [{ pattern: '(?i)TYPE: I|PART3 ', regex: true }, ['-iE', 'TYPE: I|PART3 ']],
      [{ pattern: 'part(1|7) number [0-9]5 |^x', regex: true }, ['-E', 'part(1|7) number [0-9]5 |^x']],
      [{ pattern: '(zebra)?(ignore)*[0-9]{2}9\\.$', regex: true }, ['-E', '(zebra)?(ignore)*[0-9]{2}9\\.$']],
      [{ pattern: '^$', regex: true }, ['-E', '^$', '--', 'a.py']],
    ];
    for (const [given, words] of cases) {
      const expected = placesIn(git('grep', '-n', ...words));
      const listed = [];
      for (let offset = 0; offset >= 0; ) {
        const text = await callTool(rig, 'grep', { ...given, offset });
        assert.match(text, new RegExp(`(Complete:|of) ${expected.length} lines?\\b`), given.pattern);
        listed.push(...placesIn(text));
        offset = Number(/with offset (\d+)/.exec(text)?.[1] ?? -1);
      }
      assert.deepEqual(listed.sort(), expected.sort(), given.pattern);
    }
  });

  it('sends a list as one ledger row, at about the size of grep’s output, and each line can be cited', async () => {
    const { folder, git } = makeRepository(modules(100, 60));
    const rig = await start({}, { folder, passageTokens: 0 });
    const answer = 'See "number 7 holds" [src/m42.md:7] and [src/m42.md:8].';
    const { turn, result } = await turnWithTool(rig, 'grep', { pattern: 'number 7 ' }, answer);

    assert.equal(placesIn(result).length, 100);
    assert.ok(result.length < 1.1 * git('grep', '-n', 'number 7 ').length);
    assert.equal(turn.toolUses[0].summary, 'Grep “number 7 ”: 100 lines');
    assert.deepEqual(
      turn.sources.map(({ path, outcome }) => [path, outcome]),
      [['Grep “number 7 ”', 'whole']],
    );
    assert.deepEqual(
      turn.citations.map(({ state }) => state),
      ['sent', 'not-sent'],
    );
    assert.equal(turn.citations[0].target.file, rig.file('src/m42.md'));
  });

  for (const [cap, settings, folder] of [
    ['the prompt’s cap', { maxPromptTokens: 5000 }, {}],
    ['a context’s token cap', {}, { tokenCap: 600 }],
    ['a context’s document cap', {}, { documentCap: 5 }],
  ]) {
    it(`tells the model and the chat how many lines ${cap} left, and only those count as sent`, async () => {
      const team = { '.vscode/groundwork.json': JSON.stringify({ folder }) };
      const files = makeFolder({ ...modules(180, 30), ...team });
      // A document cap goes to the newest files first.
      utimesSync(`${files}/src/m0.md`, 4e9, 4e9);
      const rig = await start({}, { folder: files, passageTokens: 0, ...settings });
      const { turn, result } = await turnWithTool(
        rig,
        'grep',
        { pattern: 'number 7 ' },
        '[src/m0.md:7] [src/m98.md:7]',
      );
      const sent = placesIn(result).length;

      assert.ok(sent > 0 && sent < 180);
      assert.match(result, new RegExp(`Incomplete: ${sent} of 180 lines. For more, call grep with offset ${sent}\\.`));
      assert.equal(turn.toolUses[0].summary, `Grep “number 7 ”: ${sent} of 180 lines`);
      assert.match(rig.row(turn, 'Grep “number 7 ”').reason, new RegExp(`Sent ${sent} of 180 lines`));
      assert.equal(turn.citations[0].state, 'sent');
      if (!folder.documentCap) assert.equal(turn.citations[1].state, 'not-sent');
    });
  }

  it('keeps to the gate and the scope, and a pattern learns nothing of a secret', async () => {
    const rig = await start({
      '.env': 'needle\n',
      '.gitignore': 'ignored.md\n',
      'ignored.md': 'needle\n',
      'taken-out.md': 'needle\n',
      'settings.py': 'password = "Zq8needle4Kx92"\n',
      'picture.png': 'needle',
      'open.md': 'needle\n',
    });
    symlinkSync(`${makeFolder({ 'far.md': 'needle\n' })}/far.md`, rig.file('link.md'));
    const find = (given) => callTool(rig, 'grep', given, { excluded: [rig.file('taken-out.md')] });

    const text = await find({ pattern: 'needle' });
    assert.deepEqual(placesIn(text), ['open.md:1']);
    assert.match(text, /1 binary file not searched/);
    assert.doesNotMatch(text, /\.env|ignored|taken-out|link/);
    assert.match(await find({ pattern: 'password = "Z', regex: true }), /No line matches/);
    assert.match(await find({ pattern: 'password' }), /settings.py:1: password = "\*\*\*MASKED\*\*\*"/);
  });

  it('sees unsaved edits, and changes on disk that nobody reported', async () => {
    const rig = await start({ 'a.md': 'needle\n', 'b.md': 'plain!\n', 'c/d.md': 'needle\n', '.gitignore': '#\n' });
    const found = async () => placesIn(await callTool(rig, 'grep', { pattern: 'needle' }));
    // Only the text of a file that is older than the grain of its timestamp is kept.
    await delay(2100);
    assert.deepEqual(await found(), ['a.md:1', 'c/d.md:1']);
    await rig.corpus.setUnsaved(rig.file('a.md'), '\nneedle\n');
    writeFiles(rig.folder, { 'b.md': 'needle\n', 'e/new.md': 'needle\n' });
    assert.deepEqual(await found(), ['a.md:2', 'b.md:1', 'c/d.md:1', 'e/new.md:1']);
    await rig.corpus.setUnsaved(rig.file('a.md'), undefined);
    writeFiles(rig.folder, { '.gitignore': 'c\n' });
    assert.deepEqual(await found(), ['a.md:1', 'b.md:1', 'e/new.md:1']);
  });

  it('streams a file that is too large for the index, and shows a long line around its match', async () => {
    const rig = await start({ 'wide.txt': `${'x '.repeat(5000)}needle${' y'.repeat(5000)}\n` });
    const filler = `${'plain words '.repeat(8)}\n`.repeat(100_000);
    writeFileSync(rig.file('huge.log'), `${filler}needle\n${filler}needle`);
    const text = await callTool(rig, 'grep', { pattern: 'ne+dle', regex: true });
    assert.deepEqual(placesIn(text), ['huge.log:100001', 'huge.log:200002', 'wide.txt:1']);
    assert.match(text, /wide.txt:1: …[x ]{100}needle[ y]{194}…\n/);
  });

  it('streams JSON that is too large to read at once, and masks a value whose name is in another piece', async () => {
    const record = '{\n"name": "DB_PASSWORD",\n"value": "Zq8hush4Kx92"\n},\n';
    const filler = `"${'plain words '.repeat(80)}",\n`;
    const rig = await start();
    writeFileSync(rig.file('dump.json'), `[\n${record.repeat(30_000)}${filler.repeat(70_000)}"needle"]\n`);
    const text = await callTool(rig, 'grep', { pattern: 'hush|needle', regex: true });
    assert.deepEqual(placesIn(text), ['dump.json:190002']);
  });

  it('names the files that it had no time for, and calls the total a lower bound', async () => {
    const rig = await start(modules(3, 3));
    const hurried = { ...rig.corpus.until(new AbortController().signal) };
    hurried.grep = (request) => rig.corpus.grep({ ...request, milliseconds: -1 });
    const text = await callTool({ ...rig, corpus: { until: () => hurried } }, 'grep', { pattern: 'value' });
    assert.match(text, /3 files not fully searched \(src\/m0.md, .*Time ran out/);
    assert.match(text, /Incomplete: 0 of at least 0 lines/);
  });

  it('is not stalled by a pattern that would backtrack, and explains one that is invalid', async () => {
    const rig = await start({ 'a.txt': `${'a'.repeat(5000)}!\n`.repeat(20) });
    assert.match(await callTool(rig, 'grep', { pattern: '^(a+)+$', regex: true }), /No line matches in 1 file/);
    assert.match(await callTool(rig, 'grep', { pattern: 'a(?=b)', regex: true }), /^Error: .*no lookaround/);
    assert.match(await callTool(rig, 'grep', { pattern: '(?:\\w{999})'.repeat(9), regex: true }), /too complex/);
    assert.match(await callTool(rig, 'grep', { pattern: 'a.*b' }), /taken as plain text/);
  });

  describe('on a text that would never end', () => {
    const grepIn = (pieces, request, throwIfStopped = () => {}) => {
      const texts = { files: async () => [{ file: '/a', path: 'a' }], kept: () => ({ pieces }) };
      const all = { contexts: [], files: ['/a'], regex: true, offset: 0, limit: 5, milliseconds: 600_000 };
      return grep(texts, new Catalog(), { ...all, ...request }, throwIfStopped);
    };

    it('ends on Stop, and closes the file', async () => {
      let isOpen = true;
      function* endless() {
        try {
          for (;;) yield 'a line\n';
        } finally {
          isOpen = false;
        }
      }
      await assert.rejects(
        grepIn(endless, { pattern: 'line' }, () => assert.fail('Stopped')),
        /Stopped/,
      );
      assert.equal(isOpen, false);
    });

    it('gives up on a line that a pattern would take minutes over', async () => {
      // Random letters give RE2 more states than it can remember, so that each letter costs the whole pattern.
      const letters = randomBytes(8_000_000).map((byte) => 97 + (byte & 1));
      const { unsearched } = await grepIn(() => [`c${letters}`], { pattern: 'a[ab]{999}c' });
      assert.deepEqual(
        unsearched.map(({ reason }) => reason),
        ['a line is too long for this pattern'],
      );
    });
  });
});
