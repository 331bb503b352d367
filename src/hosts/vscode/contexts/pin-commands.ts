import { basename } from 'node:path';
import * as vscode from 'vscode';
import { isRefusal, type LineRange } from '../../../documents/document.ts';
import type { Pin } from '../../../workspace/contexts/context.ts';
import type { Services } from '../services.ts';
import { selectionOf, type Target, urisOf } from './node.ts';
import type { Parts } from './parts.ts';

/** A notification has room for about this many reasons. */
const MAX_REASONS = 3;

export function pinCommands(
  { report }: Services,
  { workspace, corpus }: Parts,
): Record<string, (...parameters: never[]) => Promise<void>> {
  /** Without ranges, pins the whole of each file. */
  async function pinAll(uris: readonly vscode.Uri[], ranges?: readonly LineRange[]): Promise<void> {
    if (uris.length === 0) return report('Open a file, or select one in the Explorer, to pin it.');
    await workspace.sync();
    const refusals: string[] = [];
    for (const uri of uris) {
      const reason = await whyNot(uri);
      if (reason) refusals.push(`${basename(uri.path)} was not pinned. ${reason}.`);
      else for (const range of ranges ?? [undefined]) add({ file: uri.fsPath, range });
    }
    // Takes note of the text that the line numbers refer to, before the user edits it.
    await workspace.sync();
    const more = refusals.length > MAX_REASONS ? [`${refusals.length - MAX_REASONS} more were not pinned.`] : [];
    if (refusals.length > 0) report([...refusals.slice(0, MAX_REASONS), ...more].join(' '));
  }

  async function whyNot(uri: vscode.Uri): Promise<string | undefined> {
    if (uri.scheme !== 'file') return 'Only a file that is saved in the workspace can be pinned';
    const reading = await corpus.read(uri.fsPath);
    return isRefusal(reading) ? reading.reason : undefined;
  }

  /** Pinning again must not undo what the user chose for a pin that is too large. */
  function add({ file, range }: Pin): void {
    const isSame = (pin: Pin): boolean =>
      pin.file === file && pin.range?.startLine === range?.startLine && pin.range?.endLine === range?.endLine;
    if (!workspace.pins.list().some(isSame)) workspace.pins.add({ file, range });
  }

  return {
    pin: (target: Target, selection: unknown) => pinAll(urisOf(target, selection)),
    pinSelection() {
      const editor = vscode.window.activeTextEditor;
      return pinAll(editor ? [editor.document.uri] : [], editor && rangesOf(editor.selections));
    },
    async unpin(target: Target, selection: unknown) {
      for (const item of target ? selectionOf(target, selection) : urisOf(target, selection)) {
        if (item instanceof vscode.Uri) workspace.pins.remove(item.fsPath);
        else if (item.pin) workspace.pins.removeOne(item.pin);
      }
    },
  };
}

/** A selection that ends at the start of a line does not include that line. With nothing selected, the cursor's line. */
function rangesOf(selections: readonly vscode.Selection[]): LineRange[] {
  return selections.map(({ start, end }) => ({
    startLine: start.line + 1,
    endLine: end.character === 0 && end.line > start.line ? end.line : end.line + 1,
  }));
}
