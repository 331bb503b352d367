import { formatCount } from '../base/format.ts';

/** A few hundred tokens. */
const MAX_CHARACTERS = 1200;
/** So that one crowded folder leaves room for the others. */
const MAX_NAMES_PER_FOLDER = 16;

interface Folder {
  readonly path: string;
  readonly files: string[];
  readonly folders: Map<string, Folder>;
}

/**
 * One line for each folder, the shallowest first until the room is used. It holds names only, with no sizes or totals,
 * so that it changes as seldom as it can. `paths` must be sorted.
 */
export function outlineOfPaths(paths: readonly string[]): string {
  const queue = [treeOf(paths)];
  const lines: string[] = [];
  let room = MAX_CHARACTERS;
  for (const { path, files, folders } of queue) {
    const inner = [...folders.values()].map(skipLoneFolders);
    const names = [...inner.map((folder) => folder.path.slice(path.length)), ...files];
    const shown = names.slice(0, lines.length === 0 ? MAX_NAMES_PER_FOLDER * 2 : MAX_NAMES_PER_FOLDER);
    const lineOf = (): string =>
      `${path || './'}: ${shown.join(', ')}${shown.length < names.length ? `, and ${formatCount(names.length - shown.length, 'other')}` : ''}`;
    while (lines.length === 0 && shown.length > 1 && lineOf().length > room) shown.pop();
    if (names.length === 0 || lineOf().length > room) continue;
    room -= lineOf().length + 1;
    lines.push(lineOf());
    // Hidden folders hold tool settings, which say least about a project.
    for (const folder of inner) if (!folder.path.startsWith('.', path.length)) queue.push(folder);
  }
  return lines.sort().join('\n');
}

function treeOf(paths: readonly string[]): Folder {
  const root: Folder = { path: '', files: [], folders: new Map() };
  for (const path of paths) {
    const names = path.split('/');
    let folder = root;
    for (const name of names.slice(0, -1)) {
      const inner = folder.folders.get(name) ?? { path: `${folder.path}${name}/`, files: [], folders: new Map() };
      folder.folders.set(name, inner);
      folder = inner;
    }
    folder.files.push(names.at(-1) ?? '');
  }
  return skipLoneFolders(root);
}

/** `src/main/java/org/` is one step, not four. */
function skipLoneFolders(folder: Folder): Folder {
  const [only, second] = folder.folders.values();
  return only && !second && folder.files.length === 0 ? skipLoneFolders(only) : folder;
}
