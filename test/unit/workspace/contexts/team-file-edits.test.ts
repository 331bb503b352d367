import assert from 'node:assert/strict';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { parseTeamFile, TEAM_FILE } from '../../../../src/workspace/contexts/team-file.ts';
import { editTeamFile, loadTeamFile, teamFileOf } from '../../../../src/workspace/contexts/team-file-disk.ts';
import { withGlobs, withoutContext, withRename } from '../../../../src/workspace/contexts/team-file-edits.ts';
import { makeFolder } from '../../../support/files.ts';

const COMMENTED = `{
\t// first
\t"contexts": [
\t\t// second
\t\t{ "name": "A", "globs": ["a"] }, // third
\t\t{
\t\t\t"name": "B",
\t\t\t"globs": [
\t\t\t\t"b" // fourth
\t\t\t]
\t\t}
\t]
}
`;

describe('editing a team file', () => {
  it('adds a glob once, keeping comments and tabs where they were', () => {
    assert.equal(
      withGlobs(COMMENTED, 'B', ['b', 'c']),
      COMMENTED.replace('"b" // fourth', '"b", // fourth\n\t\t\t\t"c"'),
    );
  });

  it('removes a context with its comma and its lines, and no comment outside it', () => {
    const expected =
      '{\n\t// first\n\t"contexts": [\n\t\t// second\n\t\t{ "name": "A", "globs": ["a"] } // third\n\t]\n}\n';
    assert.equal(withoutContext(COMMENTED, 'B'), expected);
  });

  it('leaves a valid file with the right contexts after any edits', async () => {
    const start = fc.constantFrom(
      '',
      '// first',
      '{} // first',
      '{"folder":{},}',
      '{"contexts":[/* first */]}',
      COMMENTED.replaceAll('\n', '\r\n'),
    );
    const edit = fc.tuple(fc.constantFrom('A', 'B', 'a "b"'), fc.option(fc.constantFrom('x', 'y/**', '\\[z\\]')));
    const globsOf = (text) =>
      new Map(parseTeamFile(text).definitions.contexts?.map(({ name, globs }) => [name, globs]));
    const property = fc.property(start, fc.array(edit), (original, edits) => {
      const expected = globsOf(original);
      let text = original;
      for (const [name, glob] of edits) {
        text = glob ? withGlobs(text, name, [glob]) : withoutContext(text, name);
        if (glob) expected.set(name, [...new Set([...(expected.get(name) ?? []), glob])]);
        else expected.delete(name);
      }
      assert.deepEqual(globsOf(text), expected);
      assert.equal(text.includes('first'), original.includes('first'));
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('a team file on disk', () => {
  const add = (folder) => editTeamFile(folder, (text) => withGlobs(text, 'A', ['a']));

  it('is made when there is none', () => {
    const folder = makeFolder();
    add(folder);
    assert.deepEqual(loadTeamFile(folder).definitions.contexts[0].globs, ['a']);
    assert.deepEqual(readdirSync(join(folder, '.vscode')), ['groundwork.json']);
  });

  it('is read behind a byte-order mark', () => {
    const folder = makeFolder({ [TEAM_FILE]: Buffer.from('\ufeff{"instructions":"é"}', 'utf16le') });
    assert.equal(loadTeamFile(folder).definitions.instructions, 'é');
  });

  it('is never overwritten while broken', () => {
    const folder = makeFolder({ [TEAM_FILE]: '{ "contexts": [' });
    assert.throws(() => add(folder), /was not changed/);
    assert.equal(readFileSync(teamFileOf(folder), 'utf8'), '{ "contexts": [');
  });

  it('is neither read nor written through a link that leaves the folder', () => {
    for (const elsewhere of [makeFolder(), makeFolder({ 'groundwork.json': '{"instructions":"private"}' })]) {
      const folder = makeFolder();
      symlinkSync(elsewhere, join(folder, '.vscode'));
      assert.equal(loadTeamFile(folder).definitions, undefined);
      assert.throws(() => add(folder), /leads outside/);
    }
  });

  it('is refused over its size limit', () => {
    assert.match(loadTeamFile(makeFolder({ [TEAM_FILE]: ' '.repeat(2 ** 20 + 1) })).problems[0].message, /1 MB/);
  });
});

describe('following a rename in the team file', () => {
  const fileWith = (globs, pins) =>
    `{ // docs\n "folder": { "pins": ${JSON.stringify(pins)} }, "contexts": [{ "name": "docs", "globs": ${JSON.stringify(globs)} }] }`;

  it('rewrites the globs, exclusions and pins under the old path, and nothing else', () => {
    const others = ['docs-old', 'src/docs', '**/docs'];
    assert.equal(
      withRename(fileWith(['docs', './Docs/*.md', '!docs/drafts', ...others], ['docs/a.md:3-9']), 'docs', 'guide'),
      fileWith(['guide', 'guide/*.md', '!guide/drafts', ...others], ['guide/a.md:3-9']),
    );
  });

  it('escapes a new name in a glob, but not in a pin', () => {
    assert.equal(
      withRename(fileWith(['app/old/**'], ['app/old/a.md']), 'app/old', 'app/[id]'),
      fileWith(['app/\\[id\\]/**'], ['app/[id]/a.md']),
    );
  });
});
