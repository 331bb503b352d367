import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const find = (glob) => globSync(glob, { cwd: ROOT }).map((path) => path.replaceAll('\\', '/'));

const { contributes } = JSON.parse(read('package.json'));
const settings = contributes.configuration.flatMap(({ properties }) => Object.entries(properties));
const PAGES = ['README.md', ...find('docs/**/*.md')];

/** The cells of a section's table rows that start with code, without their backticks. */
function rowsOf(page, heading) {
  const section = read(page).split(`\n## ${heading}\n`)[1].split('\n## ')[0];
  return section.match(/^\| `.*/gm).map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

describe('the docs', () => {
  it('list every setting with its default and who may set it', () => {
    assert.deepEqual(
      rowsOf('docs/reference.md', 'Settings').map((row) => row.slice(0, 3)),
      settings.map(([name, each]) => [name, JSON.stringify(each.default), each.scope === 'machine' ? 'user' : 'any']),
    );
  });

  it('list every command with its title', () => {
    assert.deepEqual(
      rowsOf('docs/reference.md', 'Commands').map((row) => row.slice(0, 2)),
      contributes.commands.map(({ command, title }) => [command, title]),
    );
  });

  it('name no setting, command or span attribute that does not exist', () => {
    const known = [read('package.json'), ...find('src/**/*.ts').map(read)].join('\n');
    const names = PAGES.flatMap((page) => read(page).match(/(?<=`)groundwork\.[\w.]*\w(?=`)/g) ?? []);
    const isKnown = (name) => name === 'groundwork.vsix' || new RegExp(`['"/]${name}['"]`).test(known);
    assert.ok(names.length > settings.length);
    assert.deepEqual(
      names.filter((name) => !isKnown(name)),
      [],
    );
  });

  it('link only to files and headings that exist', () => {
    const anchorsOf = (page) =>
      read(page)
        .match(/(?<=^#+ ).*/gm)
        .map((heading) =>
          heading
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
    const broken = PAGES.flatMap((page) =>
      [
        ...read(page)
          .replace(/`[^`\n]*`/g, '')
          .matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g),
      ].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : [page + link];
      }),
    );
    assert.deepEqual(broken, []);
  });

  it('list the folders of the source in the order that the linter holds imports to', () => {
    const layers = /\$layers = " webview (.*) "/.exec(read('scripts/layers.grit'))[1].split(' ');
    const folders = new Set(find('src/*/**/*.ts').map((file) => file.split('/')[1]));
    assert.deepEqual(new Set(layers), folders);
    assert.deepEqual(
      rowsOf('docs/architecture.md', 'Folders').map(([folder]) => folder),
      layers.map((layer) => `src/${layer}`),
    );
  });
});
