import * as vscode from 'vscode';
import type { Pin } from '../../../workspace/contexts/context.ts';
import type { Workspace } from '../../../workspace/workspace.ts';
import type { Services } from '../services.ts';
import { linesOf } from './node.ts';

/** A pin's head. The emoji would be clearer, but is an empty box on systems with no emoji font. */
const BADGE = '◉';

/** Marks pinned files wherever the editor lists them, and tells the menus which files offer Unpin. */
export function registerPinBadges({ extension }: Services, workspace: Workspace): void {
  const changed = new vscode.EventEmitter<vscode.Uri[]>();
  let pinsByFile = new Map<string, Pin[]>();

  function update(): void {
    const before = [...pinsByFile.keys()];
    pinsByFile = Map.groupBy(workspace.pins.list(), ({ file }) => file);
    changed.fire([...before, ...pinsByFile.keys()].map((file) => vscode.Uri.file(file)));
    // A menu's `resourcePath` is the file system's path in a local window, and the URI's path in a remote one.
    const paths = [...pinsByFile.keys()].flatMap((file) => [file, vscode.Uri.file(file).path]);
    void vscode.commands.executeCommand('setContext', 'groundwork.pinnedFiles', [...new Set(paths)]);
  }

  function provideFileDecoration(uri: vscode.Uri): vscode.FileDecoration | undefined {
    const pins = uri.scheme === 'file' ? pinsByFile.get(uri.fsPath) : undefined;
    if (!pins) return undefined;
    const ranges = pins.flatMap(({ range }) => (range ? linesOf(range) : []));
    const lines = ranges.length === pins.length ? ` (lines ${ranges.join(', ')})` : '';
    return new vscode.FileDecoration(BADGE, `Pinned to Groundwork${lines}`);
  }

  // Opening the store is no work for activation.
  const first = setTimeout(update);
  extension.subscriptions.push(
    changed,
    vscode.window.registerFileDecorationProvider({ onDidChangeFileDecorations: changed.event, provideFileDecoration }),
    workspace.pins.onChange(update),
    new vscode.Disposable(() => clearTimeout(first)),
  );
}
