import * as vscode from 'vscode';
import { describeRanges } from '../../../documents/ranges.ts';
import type { Pin } from '../../../workspace/contexts/context.ts';
import type { Workspace } from '../../../workspace/workspace.ts';
import type { Services } from '../services.ts';

/** A pin's head. The emoji would be clearer, but is an empty box on systems with no emoji font. */
const BADGE = '◉';
const LOST_BADGE = '○';

/** Marks pinned files wherever the editor lists them, and tells the menus which files offer Pin and Unpin. */
export function registerPinBadges({ extension }: Services, workspace: Workspace): void {
  const changed = new vscode.EventEmitter<vscode.Uri[]>();
  let pinsByFile = new Map<string, Pin[]>();

  function update(): void {
    const before = [...pinsByFile.keys()];
    pinsByFile = Map.groupBy(workspace.pins.list(), ({ file }) => file);
    changed.fire([...before, ...pinsByFile.keys()].map((file) => vscode.Uri.file(file)));
    const whole = [...pinsByFile].filter(([, pins]) => pins.some(({ range }) => !range));
    void vscode.commands.executeCommand('setContext', 'groundwork.hasPins', pinsByFile.size > 0);
    tellMenus('pinnedFiles', [...pinsByFile.keys()]);
    tellMenus(
      'wholePinnedFiles',
      whole.map(([file]) => file),
    );
  }

  function provideFileDecoration(uri: vscode.Uri): vscode.FileDecoration | undefined {
    const pins = uri.scheme === 'file' ? pinsByFile.get(uri.fsPath) : undefined;
    if (!pins) return undefined;
    const held = pins.filter(({ lost }) => !lost);
    if (held.length === 0) return new vscode.FileDecoration(LOST_BADGE, 'The lines pinned to Groundwork are gone');
    const ranges = held.flatMap(({ range }) => range ?? []);
    const lines = ranges.length === held.length ? ` (${describeRanges(ranges)})` : '';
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

function tellMenus(key: string, files: readonly string[]): void {
  // A menu's `resourcePath` is the file system's path in a local window, and the URI's path in a remote one.
  const paths = files.flatMap((file) => [file, vscode.Uri.file(file).path]);
  void vscode.commands.executeCommand('setContext', `groundwork.${key}`, [...new Set(paths)]);
}
