import { basename } from 'node:path';
import * as vscode from 'vscode';
import { isRefusal, type LineRange } from '../../../documents/document.ts';
import type { Pin } from '../../../workspace/contexts/context.ts';
import type { Services } from '../services.ts';
import { originalOf } from './extracted-text.ts';
import { type ContextsNode, selectionOf, type Target, uriOfTab, urisOf } from './node.ts';
import type { Parts } from './parts.ts';

/** A notification has room for about this many reasons. */
const MAX_REASONS = 3;

const OVERFLOWS: readonly (vscode.QuickPickItem & Pick<Pin, 'overflow'>)[] = [
  {
    label: 'Send an Excerpt',
    detail: 'Its start, its end, and the passages that match the question',
    overflow: 'excerpt',
  },
  { label: 'Send a Summary', detail: "The helper model's summary, or else an outline", overflow: 'summary' },
  { label: 'Ask Me', detail: 'The chat asks before the next question that it does not fit' },
];

/** Lines, and the text that they count in: the user may type on while the pin is being made. */
interface Selected {
  readonly ranges: readonly LineRange[];
  readonly text: string;
}

export function pinCommands(
  { report }: Services,
  { workspace, corpus }: Parts,
): Record<string, (...parameters: never[]) => Promise<void>> {
  /** Without a selection, pins the whole of each file. */
  async function pinAll(uris: readonly vscode.Uri[], selected?: Selected): Promise<void> {
    if (uris.length === 0) return report('Open a file, or select one in the Explorer, to pin it.');
    await workspace.sync();
    const refusals: string[] = [];
    for (const uri of uris) {
      const reason = await whyNot(uri, selected);
      if (reason) refusals.push(`${basename(uri.path)} was not pinned. ${reason}.`);
      else for (const range of selected?.ranges ?? [undefined]) add({ file: uri.fsPath, range }, selected?.text);
    }
    await workspace.sync();
    const more = refusals.length > MAX_REASONS ? [`${refusals.length - MAX_REASONS} more were not pinned.`] : [];
    if (refusals.length > 0) report([...refusals.slice(0, MAX_REASONS), ...more].join(' '));
  }

  async function whyNot(uri: vscode.Uri, selected: Selected | undefined): Promise<string | undefined> {
    if (originalOf(uri).scheme !== 'file') return 'Only a file that is saved in the workspace can be pinned';
    const reading = await corpus.read(uri.fsPath);
    if (isRefusal(reading)) return reading.reason;
    if (!selected || !reading.isExtracted || selected.text === reading.text) return undefined;
    return 'It is read as extracted text. Choose Show Extracted Text, and select there';
  }

  /** Pinning again must not undo what the user chose for a pin that is too large. */
  function add({ file, range }: Pin, text: string | undefined): void {
    const isSame = (pin: Pin): boolean =>
      !pin.lost &&
      pin.file === file &&
      pin.range?.startLine === range?.startLine &&
      pin.range?.endLine === range?.endLine;
    if (!workspace.pins.list().some(isSame)) workspace.pins.add({ file, range }, text);
  }

  return {
    pin: (target: Target, selection: unknown) => pinAll(urisOf(target, selection)),
    pinSelection() {
      const editor = vscode.window.activeTextEditor;
      return pinAll(
        editor ? [editor.document.uri] : [],
        editor && { ranges: rangesOf(editor.selections), text: editor.document.getText() },
      );
    },
    /** The editor does not tell an extension which tabs are selected, so with several the user is asked. */
    async pinTabs(clicked: Target) {
      const whole = workspace.pins.list().flatMap(({ file, range }) => (range ? [] : file));
      const uris = vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.flatMap((tab) => uriOfTab(tab) ?? []));
      const files = new Set(uris.filter(({ scheme }) => scheme === 'file').map(({ fsPath }) => fsPath));
      const choices = [...files].map((file) => ({
        file,
        label: vscode.workspace.asRelativePath(file),
        picked: whole.includes(file) || (clicked instanceof vscode.Uri && clicked.fsPath === file),
      }));
      if (choices.length === 0) return pinAll([]);
      const options = { title: 'Pin Open Files', placeHolder: 'Tick the files to send on every turn' };
      const picked = await vscode.window.showQuickPick(choices, { ...options, canPickMany: true });
      if (!picked) return;
      for (const choice of choices) if (!picked.includes(choice)) workspace.pins.removeOne({ file: choice.file });
      if (picked.length > 0) await pinAll(picked.map(({ file }) => vscode.Uri.file(file)));
    },
    async choosePinOverflow(node?: ContextsNode) {
      const pin = node?.pin;
      if (!pin) return;
      const choices = OVERFLOWS.map((each) => ({
        ...each,
        description: each.overflow === pin.overflow ? 'current' : '',
      }));
      const choice = await vscode.window.showQuickPick(choices, { title: `When ${basename(pin.file)} Does Not Fit` });
      if (!choice) return;
      // A file's ranges are cut or summarised together.
      for (const each of workspace.pins.list()) {
        if (each.file === pin.file && !each.lost) workspace.pins.add({ ...each, overflow: choice.overflow });
      }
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
