import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as fc from 'fast-check';
import { contextsOf, instructionsOf } from '../../../../src/workspace/contexts/team-contexts.ts';
import { parseTeamFile } from '../../../../src/workspace/contexts/team-file.ts';

const blamed = (text) => parseTeamFile(text).problems.map(({ offset, length }) => text.slice(offset, offset + length));
const teamFile = (name, json) => ({
  root: { name, folder: resolve('/code', name) },
  definitions: parseTeamFile(JSON.stringify(json)).definitions,
});

describe('the team file', () => {
  it('may hold comments and trailing commas, or nothing', () => {
    const { definitions, problems } = parseTeamFile(
      '// ours\n{ "contexts": [{ "name": " Docs ", "globs": ["docs",], },], }',
    );
    assert.deepEqual([definitions.contexts[0].name, problems], ['Docs', []]);
    assert.deepEqual(parseTeamFile(' // nothing yet'), { definitions: {}, problems: [] });
  });

  it('is broken by bad syntax or a wrong value, and points at the place', () => {
    assert.equal(parseTeamFile('{ "a": 1 "b": 2 }').problems[0].message, 'Comma expected');
    const text = '{ "contexts": [{ "name": "A", "globs": [], "tokenCap": "8k" }, { "globs": [] }] }';
    assert.equal(parseTeamFile(text).definitions, undefined);
    assert.deepEqual(blamed(text), ['"8k"', '{ "globs": [] }']);
    assert.match(parseTeamFile('['.repeat(200_000)).problems[0].message, /nested too deeply/);
  });

  it('is broken by an unknown property that would switch the folder off, and by no other', () => {
    assert.deepEqual(blamed('{ "folder": { "actve": false } }'), ['false']);
    assert.deepEqual(blamed('{ "Folder": { "active": false } }'), ['{ "active": false }']);
    const noted = parseTeamFile('{ "$schema": "s.json", "note": null, "folder": { "why": "size", "active": false } }');
    assert.deepEqual([noted.definitions.folder.active, noted.problems], [false, []]);
  });

  it('cannot name a path outside the workspace, and loses only that entry', () => {
    const outside = ['../a', 'a/../../b', '/etc/a', 'C:\\a', '..\\a', '~/a', '{..,a}/b', 'file:///a', '\\\\host\\a'];
    const entries = ['docs', ...outside, '..data'];
    const text = JSON.stringify({
      contexts: [{ name: 'A', globs: entries, pins: entries }],
      folder: { pins: outside },
    });
    const { definitions, problems } = parseTeamFile(text);
    assert.deepEqual(definitions.contexts[0], { name: 'A', globs: ['docs', '..data'], pins: ['docs', '..data'] });
    assert.deepEqual(definitions.folder.pins, []);
    assert.equal(problems.length, 3 * outside.length);
  });

  it('empties a context whose exclusion cannot be used, which would otherwise hold more', () => {
    const { definitions, problems } = parseTeamFile(
      '{ "contexts": [{ "name": "A", "globs": ["docs", "!/docs/pay"] }] }',
    );
    assert.deepEqual(definitions.contexts[0].globs, []);
    assert.match(problems[0].message, /the globs beside it are left out too/);
  });

  it('refuses a pinned range that runs backwards', () => {
    assert.deepEqual(blamed('{ "folder": { "pins": ["a:9-2", "a:0", "a:2-9"] } }'), ['"a:9-2"', '"a:0"']);
  });

  it('gives definitions or a problem for any text', async () => {
    const keys = fc.constantFrom(
      'contexts',
      'folder',
      'instructions',
      'name',
      'globs',
      'pins',
      'tokenCap',
      '__proto__',
    );
    const json = fc.anything({ key: keys }).map((value) => JSON.stringify(value) ?? '');
    const property = fc.property(json, fc.nat(), fc.string({ maxLength: 1 }), (valid, at, typo) => {
      const text = valid.slice(0, at % 50) + typo + valid.slice(at % 50);
      const { definitions, problems } = parseTeamFile(text);
      return (
        (definitions !== undefined || problems.length > 0) && problems.every(({ offset }) => offset <= text.length)
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('reads every property that its JSON schema offers', () => {
    const { properties } = JSON.parse(readFileSync('media/groundwork.schema.json', 'utf8'));
    const values = { name: 'A', globs: ['a'], tokenCap: 1, documentCap: 1, pins: ['a'], active: true };
    const filled = (schema) => Object.fromEntries(Object.keys(schema.properties).map((key) => [key, values[key]]));
    const json = {
      instructions: 'a',
      folder: filled(properties.folder),
      contexts: [filled(properties.contexts.items)],
    };
    assert.deepEqual(Object.keys(properties), ['$schema', ...Object.keys(json)]);
    assert.deepEqual(teamFile('a', json).definitions, { ...json, contexts: [values] });
  });
});

describe('the contexts of team files', () => {
  const api = teamFile('api', {
    instructions: ['Be brief.', 'Use British spelling.'],
    folder: { tokenCap: 100, pins: ['README.md:3-9'] },
    contexts: [{ name: 'Docs', globs: ['docs'], pins: ['a.md'] }],
  });
  const web = teamFile('web', {
    contexts: [
      { name: 'Docs', globs: ['help'], documentCap: 4 },
      { name: 'On', globs: [], active: true },
    ],
  });

  it('come named first, with only folders and those that say so active', () => {
    const contexts = contextsOf([api, web], { tokenCap: 8000, trusted: true });
    assert.deepEqual(
      contexts.map(({ name, tokenCap, activeByDefault }) => [name, tokenCap, activeByDefault]),
      [
        ['Docs', 8000, false],
        ['On', 8000, true],
        ['api', 100, true],
        ['web', 8000, true],
      ],
    );
    assert.deepEqual(contexts[2].pins, [
      { file: join(api.root.folder, 'README.md'), range: { startLine: 3, endLine: 9 } },
    ]);
    assert.equal(instructionsOf([api, web], true), 'Be brief.\nUse British spelling.');
  });

  it('span roots by sharing a name, and keep their id when a root is added', () => {
    const [alone] = contextsOf([api], { tokenCap: 0, trusted: true });
    const [joined] = contextsOf([api, web], { tokenCap: 0, trusted: true });
    assert.deepEqual([joined.id, joined.members.length, joined.documentCap], [alone.id, 2, 4]);
  });

  it('are not active by default while the part in another root cannot be read', () => {
    const contexts = contextsOf([{ root: api.root }, web], { tokenCap: 0, trusted: true });
    assert.deepEqual(
      contexts.filter(({ activeByDefault }) => activeByDefault).map(({ name }) => name),
      ['web'],
    );
  });

  it('have no pins and no instructions in Restricted Mode', () => {
    assert.deepEqual(
      contextsOf([api], { tokenCap: 0, trusted: false }).map(({ pins }) => pins),
      [[], []],
    );
    assert.equal(instructionsOf([api], false), '');
  });
});
