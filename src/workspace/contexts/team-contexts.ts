import type { Root } from '../../documents/document.ts';
import { fileOf } from '../paths.ts';
import type { Context, Pin } from './context.ts';
import { folderContext } from './membership.ts';
import { type ContextOptions, type Definitions, parsePin } from './team-file.ts';

export interface RootDefinitions {
  readonly root: Root;
  /** Absent when the file is broken, and no good version of it was seen. */
  readonly definitions?: Definitions;
}

export function namedContextId(name: string): string {
  return `named:${name}`;
}

/** Named contexts, then each root's own. Definitions with one name form one context, which can so span roots. */
export function contextsOf(
  teamFiles: readonly RootDefinitions[],
  { tokenCap, trusted }: { readonly tokenCap: number; readonly trusted: boolean },
): Context[] {
  const pinsOf = (root: Root, { pins = [] }: ContextOptions): Pin[] =>
    (trusted ? pins : []).map(parsePin).flatMap(({ path, range }) => {
      const file = fileOf([root], path);
      return file ? [{ file, ...(range && { range }) }] : [];
    });

  const named = teamFiles.flatMap(({ root, definitions }) =>
    (definitions?.contexts ?? []).map((definition) => ({ ...definition, root })),
  );
  const namedContexts = [...Map.groupBy(named, ({ name }) => name)].map(([name, parts]): Context => {
    const first = <Key extends keyof ContextOptions>(key: Key): ContextOptions[Key] =>
      parts.find((part) => part[key] !== undefined)?.[key];
    return {
      id: namedContextId(name),
      name,
      kind: 'named',
      members: parts.map(({ root, globs }) => ({ folder: root.folder, globs })),
      tokenCap: first('tokenCap') ?? tokenCap,
      hasOwnCap: first('tokenCap') !== undefined,
      documentCap: first('documentCap'),
      pins: parts.flatMap((part) => pinsOf(part.root, part)),
      // A broken file may hold the part of this context that switches it off.
      activeByDefault: (first('active') ?? false) && teamFiles.every(({ definitions }) => definitions),
    };
  });
  const folderContexts = teamFiles.map(({ root, definitions }): Context => {
    const { folder = {} } = definitions ?? {};
    const context = folderContext(root.folder, root.name, folder.tokenCap ?? tokenCap);
    // What a broken file would keep back is unknown, so the folder holds nothing, whoever makes it active.
    if (!definitions) return { ...context, members: [], activeByDefault: false };
    return {
      ...context,
      hasOwnCap: folder.tokenCap !== undefined,
      documentCap: folder.documentCap,
      pins: pinsOf(root, folder),
      activeByDefault: folder.active ?? true,
    };
  });
  return [...namedContexts, ...folderContexts];
}

export function instructionsOf(teamFiles: readonly RootDefinitions[], trusted: boolean): string {
  if (!trusted) return '';
  return teamFiles
    .map(({ definitions }) => [definitions?.instructions ?? []].flat().join('\n').trim())
    .filter(Boolean)
    .join('\n\n');
}
