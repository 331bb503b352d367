import { realpathSync, type Stats, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { realPathOf } from '../disk.ts';
import { pathOf, relativeTo, rootOf } from '../paths.ts';
import { secretByName } from '../secrets/secret-files.ts';
import { type Objection, objectionTo } from './file-kinds.ts';
import type { RootSettings } from './gate.ts';
import { descend, type IgnoreRules, type Scope } from './ignore-rules.ts';

/** A file or folder that no rule keeps out. */
export interface Admitted {
  /** Its own name in the workspace, which differs from the name asked for when that led through a link. */
  readonly target: string;
  readonly stats: Stats;
  /** For a folder, its scope before its own ignore files are loaded. For a file, the scope that it is in. */
  readonly scope: Scope;
}

const OUTSIDE: Objection = { refused: 'outside', reason: 'Outside the workspace' };

/** Returns the judge of single paths. A path through a link must pass under both its names. */
export function createAdmission(
  roots: readonly RootSettings[],
  rules: IgnoreRules,
): (file: string) => Admitted | Objection {
  // A root may itself lie behind a link, as /tmp does on macOS.
  const realRoots = roots.map((root) => ({ ...root, folder: realPathOf(root.folder), opened: root.folder }));

  function judgeName(file: string, isFolder: boolean): Scope | Objection {
    const root = rootOf(roots, file);
    if (!root) return OUTSIDE;
    const secret = isFolder ? undefined : secretByName(basename(file));
    if (secret) return secret;
    const names = (relativeTo(root.folder, file) ?? '').split('/').filter(Boolean);
    let scope = rules.above(root);
    for (const [depth, name] of names.entries()) {
      const entersFolder = isFolder || depth < names.length - 1;
      scope = rules.load(scope);
      const objection = rules.judge(scope, name, entersFolder);
      if (objection) return objection;
      if (entersFolder) scope = descend(scope, name);
    }
    return scope;
  }

  function ownNameOf(file: string): string | undefined {
    const real = realpathSync.native(file);
    const root = rootOf(realRoots, real);
    return root && join(root.opened, relativeTo(root.folder, real) ?? '');
  }

  return (file) => {
    if (!rootOf(roots, file)) return OUTSIDE;
    try {
      const target = ownNameOf(file);
      if (target === undefined) return { refused: 'outside', reason: 'A link that leads outside the workspace' };
      const stats = statSync(target);
      const named = judgeName(file, stats.isDirectory());
      if ('refused' in named) return named;
      const scope = target === file ? named : judgeName(target, stats.isDirectory());
      if (!('refused' in scope)) return { target, stats, scope };
      return { refused: scope.refused, reason: `A link to ${pathOf(roots, target)}. ${scope.reason}` };
    } catch (error) {
      // An ignored file stays ignored when it is deleted, so that a build's churn is no news to the index.
      const named = judgeName(file, false);
      return 'refused' in named ? named : objectionTo(error);
    }
  };
}
