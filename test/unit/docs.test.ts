import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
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

  it('say which folders each folder uses', () => {
    const folderOf = (path) => /^(?:webview|src\/\w+)(?=\/)/.exec(path)?.[0];
    const usedBy = (folder) => {
      const imported = find(`${folder}/**/*.{ts,tsx}`).flatMap((file) =>
        [...read(file).matchAll(/(?:^import (?!type )[^;]*? from |import\()'(\.[^']+)'/gm)].map(([, path]) =>
          folderOf(posix.join(posix.dirname(file), path)),
        ),
      );
      const others = imported.filter((other) => other && other !== folder).map((other) => posix.basename(other));
      return [...new Set(others)].sort().join(', ');
    };
    const folders = new Set(find('{src,webview}/**/*.ts').flatMap((file) => folderOf(file) ?? []));
    assert.deepEqual(
      Object.fromEntries(rowsOf('docs/architecture.md', 'Folders').map(([folder, , uses]) => [folder, uses])),
      Object.fromEntries([...folders].map((folder) => [folder, usedBy(folder)])),
    );
  });
});
