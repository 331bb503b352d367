import * as vscode from 'vscode';
import type { Root } from '../../../documents/document.ts';
import type { RootDefinitions } from '../../../workspace/contexts/team-contexts.ts';
import type { Definitions, TeamFileProblem } from '../../../workspace/contexts/team-file.ts';
import { loadTeamFile, teamFileOf } from '../../../workspace/contexts/team-file-disk.ts';
import { stampOf, statsOf } from '../../../workspace/disk.ts';
import type { Services } from '../services.ts';

interface Loaded {
  readonly stamp: string | undefined;
  /** The last that were good. */
  readonly definitions: Definitions;
}

/** Returns the loader of the roots' team files. It reads only those that changed, and shows their problems. */
export function createTeamFileLoader({ extension, report }: Services): (roots: readonly Root[]) => RootDefinitions[] {
  const diagnostics = vscode.languages.createDiagnosticCollection('groundwork');
  extension.subscriptions.push(diagnostics);
  const loaded = new Map<string, Loaded>();

  function definitionsOf({ name, folder }: Root): Definitions {
    const file = teamFileOf(folder);
    const stats = statsOf(file);
    const stamp = stats ? stampOf(stats) : 'absent';
    const known = loaded.get(folder);
    if (stamp !== undefined && known?.stamp === stamp) return known.definitions;

    const { text, definitions, problems } = loadTeamFile(folder);
    show(
      vscode.Uri.file(file),
      problems.map((problem) => diagnosticOf(problem, text)),
    );
    // With nothing good to fall back on, contexts would go missing and the user might never look at the file.
    if (!definitions && !known) report(`Groundwork cannot use the team file of ${name}. The Problems panel says why.`);
    const current = definitions ?? known?.definitions ?? {};
    loaded.set(folder, { stamp, definitions: current });
    return current;
  }

  /** Setting diagnostics fires an event even when they are the same, and its listeners lead back here. */
  function show(uri: vscode.Uri, problems: readonly vscode.Diagnostic[]): void {
    if (JSON.stringify(diagnostics.get(uri) ?? []) !== JSON.stringify(problems)) diagnostics.set(uri, problems);
  }

  return (roots) => {
    for (const folder of loaded.keys()) {
      if (roots.some((root) => root.folder === folder)) continue;
      loaded.delete(folder);
      diagnostics.delete(vscode.Uri.file(teamFileOf(folder)));
    }
    return roots.map((root) => ({ root, definitions: definitionsOf(root) }));
  };
}

function diagnosticOf({ offset, length, message }: TeamFileProblem, text: string): vscode.Diagnostic {
  const positionAt = (index: number): vscode.Position => {
    const lines = text.slice(0, index).split(/\r\n?|\n/);
    return new vscode.Position(lines.length - 1, lines.at(-1)?.length ?? 0);
  };
  const diagnostic = new vscode.Diagnostic(new vscode.Range(positionAt(offset), positionAt(offset + length)), message);
  diagnostic.source = 'Groundwork';
  return diagnostic;
}
