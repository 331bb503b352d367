import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { devNull } from 'node:os';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { makeFolder, writeFiles } from '../../../support/files.ts';
import { gateOn } from './gate-fixture.ts';

const documents = (paths) => paths.filter((path) => !path.endsWith('ignore'));

describe('ignore rules', () => {
  it('names the rule, its file and its line, without a repository', async () => {
    const { skipped, read } = gateOn({ 'pkg/.gitignore': '# built\r\n\r\ndist/\r\n', 'pkg/dist/a.js': '' });
    const reason = 'Ignored by "dist/" in pkg/.gitignore, line 3';
    assert.deepEqual(skipped(), { 'pkg/dist': reason });
    assert.equal((await read('pkg/dist/a.js')).reason, reason);
  });

  it('lets a deeper file bring back a folder that a higher one ignores', () => {
    const { found } = gateOn({
      '.gitignore': 'build/\n*.log',
      'tool/.gitignore': '!build/',
      'tool/build/a.ts': '',
      'tool/build/a.log': '',
      'build/b.ts': '',
    });
    assert.deepEqual(documents(found()), ['tool/build/a.ts']);
  });

  it('lets .groundworkignore overrule .gitignore and the built-in rules, but not open .git or .env', () => {
    const { found } = gateOn({
      '.gitignore': 'notes/',
      '.groundworkignore': '!notes/\n!node_modules/\n!.git/\n!.env\nprivate.md',
      'notes/a.md': '',
      'node_modules/b.js': '',
      '.git/config': '',
      '.env': '',
      'private.md': '',
    });
    assert.deepEqual(documents(found()), ['node_modules/b.js', 'notes/a.md']);
  });

  it('keeps node_modules out even under a .gitignore that lists what to keep', () => {
    const { found } = gateOn({ '.gitignore': '*\n!*/\n!*.js', 'a.js': '', 'node_modules/b.js': '' });
    assert.deepEqual(found(), ['a.js']);
  });

  it('leaves out the packages of a Python environment, whatever it is called', () => {
    assert.deepEqual(gateOn({ 'a.py': '', 'env3/lib/python3.11/site-packages/b.py': '' }).found(), ['a.py']);
  });

  it('honours files.exclude, also where it depends on a sibling', () => {
    const { found, skipped } = gateOn(
      { 'a/tmp/x.md': '', 'a.ts': '', 'a.js': '', 'b.js': '' },
      { exclude: ['**/tmp/'], excludeBeside: [{ glob: '**/*.js', when: '$(basename).ts' }] },
    );
    assert.deepEqual(found(), ['a.ts', 'b.js']);
    assert.equal(skipped()['a/tmp'], 'Ignored by "**/tmp/" in the files.exclude setting');
  });

  it('applies the rules of the repository around a root', () => {
    const files = {
      '.git/info/exclude': 'mine.md',
      '.gitignore': '/pkg/out',
      'pkg/out/a': '',
      'pkg/mine.md': '',
      'pkg/b': '',
    };
    assert.deepEqual(gateOn(files, { root: 'pkg' }).found(), ['b']);
  });

  it('finds the private rules of a linked worktree', () => {
    const files = {
      'main/.git/info/exclude': 'mine.md',
      'main/.git/worktrees/w/commondir': '../..',
      'w/.git': 'gitdir: ../main/.git/worktrees/w\n',
      'w/mine.md': '',
      'w/b': '',
    };
    assert.deepEqual(gateOn(files, { root: 'w' }).found(), ['b']);
  });

  describe("the user's global rules", () => {
    const environment = process.env;
    afterEach(() => {
      process.env = environment;
    });
    const FILES = { 'a.md': '', 'b.md': '', 'c.md': '' };

    /** What is found with these files in the home folder, having checked that Git finds the same. */
    function foundWith(homeFiles, localSetting = undefined) {
      const home = makeFolder({ 'rules a': 'a.md', 'rules-b': 'b.md', ...homeFiles });
      process.env = { PATH: environment.PATH, HOME: home, GIT_CONFIG_NOSYSTEM: '1' };
      const { folder, found } = gateOn(FILES);
      const git = (...parameters) =>
        execFileSync('git', parameters, { cwd: folder, env: process.env, encoding: 'utf8' });
      git('init', '-q');
      if (localSetting) git('config', 'core.excludesFile', localSetting);
      assert.deepEqual(found(), git('ls-files', '-o', '--exclude-standard').trim().split('\n'));
      return found().join(' ');
    }

    it('are in the default place unless a setting names another', () => {
      const byDefault = { '.config/git/ignore': 'c.md' };
      assert.equal(foundWith(byDefault), 'a.md b.md');
      const named = { ...byDefault, '.gitconfig': '[Core]\r\n\texcludesfile = "~/rules a" ; mine\r\n' };
      assert.equal(foundWith(named), 'b.md c.md');
      assert.equal(foundWith(named, '~/rules-b'), 'a.md c.md');
    });

    it('are found through included files, where their condition holds', () => {
      const included = { a: '[core] excludesFile = ~/rules a', b: '[core]\nexcludesFile=~/rules-b' };
      const under = (glob) => `[include]\npath = a\n[includeIf "gitdir:${glob}"]\npath = ~/b\n`;
      assert.equal(foundWith({ ...included, '.gitconfig': under('folder-*/') }), 'a.md c.md');
      assert.equal(foundWith({ ...included, '.gitconfig': under('~/work/') }), 'b.md c.md');
    });

    it('hold outside a repository too, give way to .gitignore, and are followed as they change', async () => {
      const configuration = makeFolder({ 'git/ignore': 'a.md\nb.md' });
      process.env = { HOME: makeFolder(), XDG_CONFIG_HOME: configuration, GIT_CONFIG_NOSYSTEM: '1' };
      const { found, read } = gateOn({ ...FILES, '.gitignore': '!b.md' });
      assert.deepEqual(documents(found()), ['b.md', 'c.md']);
      writeFiles(configuration, { 'git/ignore': 'c.md' });
      assert.equal((await read('c.md')).reason, `Ignored by "c.md" in ${join(configuration, 'git/ignore')}, line 1`);
    });
  });

  it('does not read .groundworkignore itself, which names what is private', async () => {
    assert.equal((await gateOn({ '.groundworkignore': 'merger.md' }).read('.groundworkignore')).refused, 'ignored');
  });

  it('reads a root that the repository around it ignores, and heeds no file above a root outside one', () => {
    const files = { '.gitignore': '*', 'node_modules/x/a.js': '' };
    assert.deepEqual(gateOn({ ...files, '.git/HEAD': '' }, { root: 'node_modules/x' }).found(), ['a.js']);
    assert.deepEqual(gateOn({ '.gitignore': '*.js', 'x/a.js': '' }, { root: 'x' }).found(), ['a.js']);
  });

  it('reads an ignore file that PowerShell saved as UTF-16', () => {
    const { found } = gateOn({ '.gitignore': Buffer.from('\ufeffa.md\r\n', 'utf16le'), 'a.md': '' });
    assert.deepEqual(found(), ['.gitignore']);
  });

  it('refuses a newly ignored file without being told of the change', async () => {
    const { folder, read } = gateOn({ '.gitignore': 'b.md', 'a.md': 'text' });
    assert.equal((await read('a.md')).text, 'text');
    writeFiles(folder, { '.gitignore': 'a.md' });
    assert.equal((await read('a.md')).refused, 'ignored');
  });

  it('asks for a new walk of the folder whose ignore file changed', () => {
    const { gate, at, folder } = gateOn({});
    const changed = ['a/.gitignore', '.groundworkignore', '.git/info/exclude', 'a/b.md'];
    assert.deepEqual(
      changed.map((path) => gate.invalidate(at(path))),
      [at('a'), folder, folder, undefined],
    );
  });

  it('agrees with Git on any nested rules, both in the walk and for single files', async () => {
    const paths = ['x.log', 'y.md', 'a/x.log', 'a/y.md', 'a/b/x.log', 'a/b/y.md', 'b/y.md', 'b/a/y.md', 'a/[c]/y.md'];
    const { folder, found, gate, at } = gateOn(Object.fromEntries(paths.map((path) => [path, ''])));
    const git = (...parameters) => execFileSync('git', parameters, { cwd: folder, encoding: 'utf8' });
    git('init', '-q');
    git('config', 'core.excludesFile', devNull);
    const pattern = fc.constantFrom(
      '*',
      '*/',
      '*.log',
      'y.md',
      '/y.md',
      'a',
      'b/',
      '/b',
      'a/*',
      'a/**',
      '**/b/y.md',
      'a/b',
    );
    const rule = fc.tuple(fc.constantFrom('', '!'), pattern).map((parts) => parts.join(''));
    const rules = fc.array(rule, { maxLength: 4 }).map((lines) => lines.join('\n'));
    const property = fc.property(rules, rules, rules, (exclude, top, nested) => {
      writeFiles(folder, { '.git/info/exclude': exclude, '.gitignore': top, 'a/.gitignore': nested });
      const expected = documents(git('ls-files', '-oz', '--exclude-standard').split('\0').filter(Boolean)).sort();
      assert.deepEqual(documents(found()).sort(), expected);
      assert.deepEqual(paths.filter((path) => !gate.inspect(at(path)).refused).sort(), expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
