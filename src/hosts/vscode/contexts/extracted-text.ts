import { basename } from 'node:path';
import * as vscode from 'vscode';
import { isRefusal } from '../../../documents/document.ts';
import { needsReader } from '../../../documents/readers/reader.ts';
import type { Services } from '../services.ts';
import type { Parts } from './parts.ts';

/** The path is the file's. The query names the version, so that an open tab never stands in for a newer text. */
const SCHEME = 'groundwork-text';
const VERSION_LENGTH = 12;

/** The file whose extracted text a tab shows. Any other address is its own original. */
export function originalOf(uri: vscode.Uri): vscode.Uri {
  return uri.scheme === SCHEME ? uri.with({ scheme: 'file', query: '' }) : uri;
}

/** Shows a document as a model gets it, in a read-only editor. Returns the commands that lead there and back. */
export function registerExtractedText(
  { extension, report }: Services,
  { workspace, corpus }: Parts,
): Record<string, (...parameters: never[]) => Promise<unknown>> {
  const read = async (uri: vscode.Uri): ReturnType<typeof corpus.read> => {
    await workspace.sync();
    return corpus.read(originalOf(uri).fsPath);
  };
  extension.subscriptions.push(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      async provideTextDocumentContent(uri) {
        const reading = await read(uri);
        return isRefusal(reading) ? `${reading.path} cannot be read. ${reading.reason}.` : reading.text;
      },
    }),
  );

  return {
    async showText(uri: vscode.Uri | undefined, options?: vscode.TextDocumentShowOptions) {
      const file = uri ?? (vscode.window.tabGroups.activeTabGroup.activeTab?.input as { uri?: vscode.Uri })?.uri;
      if (!file) return report('Open a document, or select one in the Explorer, to see its text.');
      const reading = await read(file);
      if (isRefusal(reading)) return report(`${basename(reading.file)} cannot be read. ${reading.reason}.`);
      // The Explorer passes its selection where a link passes its options.
      const shown = Array.isArray(options) ? undefined : options;
      if (!reading.isExtracted) return vscode.window.showTextDocument(file, shown);
      const address = file.with({ scheme: SCHEME, query: reading.hash.slice(0, VERSION_LENGTH) });
      const document = await vscode.workspace.openTextDocument(address);
      return vscode.window.showTextDocument(
        await vscode.languages.setTextDocumentLanguage(document, 'markdown'),
        shown,
      );
    },
    async openOriginal(uri = vscode.window.activeTextEditor?.document.uri) {
      if (uri?.scheme !== SCHEME) return;
      const original = originalOf(uri);
      // The user's own programs cannot reach a remote file, but an extension that shows such files can.
      return needsReader(original.path) && !vscode.env.remoteName
        ? vscode.env.openExternal(original)
        : vscode.commands.executeCommand('vscode.open', original);
    },
  };
}
