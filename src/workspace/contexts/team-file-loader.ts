import type { Root } from '../../documents/document.ts';
import { stampOf, statsOf } from '../disk.ts';
import type { RootDefinitions } from './team-contexts.ts';
import type { Definitions, TeamFileProblem } from './team-file.ts';
import { loadTeamFile, teamFileOf } from './team-file-disk.ts';

/** A team file's problems, whose offsets count in `text`. */
export interface TeamFileReport {
  readonly file: string;
  readonly text: string;
  readonly problems: readonly TeamFileProblem[];
}

interface LoaderOptions {
  readonly show: ((report: TeamFileReport) => void) | undefined;
  readonly report: (message: string) => void;
}

interface Loaded {
  readonly stamp: string | undefined;
  /** The last that were good. */
  readonly definitions: Definitions;
}

/** Returns the loader of the roots' team files. It reads only those that changed, and shows their problems. */
export function createTeamFileLoader({ show, report }: LoaderOptions): (roots: readonly Root[]) => RootDefinitions[] {
  const loaded = new Map<string, Loaded>();

  function definitionsOf({ name, folder }: Root): Definitions {
    const file = teamFileOf(folder);
    const stats = statsOf(file);
    const stamp = stats ? stampOf(stats) : 'absent';
    const known = loaded.get(folder);
    if (stamp !== undefined && known?.stamp === stamp) return known.definitions;

    const { text, definitions, problems } = loadTeamFile(folder);
    show?.({ file, text, problems });
    // With nothing good to fall back on, contexts would go missing and the user might never look at the file.
    if (!definitions && !known) {
      report(
        `Groundwork cannot use the team file of ${name}. ${show ? 'The Problems panel says why.' : problems[0]?.message}`,
      );
    }
    const current = definitions ?? known?.definitions ?? {};
    loaded.set(folder, { stamp, definitions: current });
    return current;
  }

  return (roots) => {
    for (const folder of loaded.keys()) {
      if (roots.some((root) => root.folder === folder)) continue;
      loaded.delete(folder);
      show?.({ file: teamFileOf(folder), text: '', problems: [] });
    }
    return roots.map((root) => ({ root, definitions: definitionsOf(root) }));
  };
}
