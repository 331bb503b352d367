import { type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import { depthOfPackages } from '../dependencies.ts';
import { ownNamesIn } from '../disk.ts';
import { pathOf, relativeTo, rootOf } from '../paths.ts';
import { secretByName } from '../secrets/secret-files.ts';
import { type Objection, objectionTo } from './file-kinds.ts';
import type { RootSettings } from './gate.ts';
import { descend, type IgnoreRules, type RuledFolder, withOwnRulesOnly } from './ignore-rules.ts';

/** A file or folder that no rule keeps out. */
export interface Admitted {
  /** Its own name in the workspace, which differs from the name asked for when that led through a link. */
  readonly target: string;
  readonly stats: Stats;
  /** A folder itself, before its own ignore files are loaded; or the folder that a file is in. */
  readonly ruled: RuledFolder;
}

const OUTSIDE: Objection = { refused: 'outside', reason: 'Outside the workspace' };

/** Returns the judge of single paths. A path through a link must pass under both its names. */
export function createAdmission(
  roots: readonly RootSettings[],
  rules: IgnoreRules,
  { admitsDependencies = false } = {},
): (file: string) => Admitted | Objection {
  const ownNameOf = ownNamesIn(roots);

  function judgeName(file: string, isFolder: boolean): RuledFolder | Objection {
    const root = rootOf(roots, file);
    if (!root) return OUTSIDE;
    const secret = isFolder ? undefined : secretByName(basename(file));
    if (secret) return secret;
    const path = relativeTo(root.folder, file) ?? '';
    const names = path.split('/').filter(Boolean);
    const packagesAt = (admitsDependencies ? depthOfPackages(path) : undefined) ?? names.length;
    let ruled = rules.above(root);
    for (const [depth, name] of names.entries()) {
      const entersFolder = isFolder || depth < names.length - 1;
      if (depth <= packagesAt) ruled = rules.load(ruled);
      if (depth === packagesAt) ruled = withOwnRulesOnly(ruled);
      const objection = rules.judge(ruled, name, entersFolder);
      if (objection) return objection;
      if (entersFolder) ruled = descend(ruled, name);
    }
    return ruled;
  }

  return (file) => {
    if (!rootOf(roots, file)) return OUTSIDE;
    try {
      const target = ownNameOf(file);
      if (target === undefined) return { refused: 'outside', reason: 'A link that leads outside the workspace' };
      const stats = statSync(target);
      const named = judgeName(file, stats.isDirectory());
      if ('refused' in named) return named;
      const ruled = target === file ? named : judgeName(target, stats.isDirectory());
      if (!('refused' in ruled)) return { target, stats, ruled };
      return { refused: ruled.refused, reason: `A link to ${pathOf(roots, target)}. ${ruled.reason}` };
    } catch (error) {
      // An ignored file stays ignored when it is deleted, so that a build's churn is no news to the index.
      const named = judgeName(file, false);
      return 'refused' in named ? named : objectionTo(error);
    }
  };
}
