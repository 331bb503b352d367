import * as vscode from 'vscode';
import { sha256 } from '../../base/hash.ts';

const SCHEME = 'groundwork';

/** Shows text that is no file, such as a prompt, in read-only editors and diffs. */
export class TextViews implements vscode.Disposable {
  readonly #texts = new Map<string, string>();
  readonly #registrations = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) => this.#texts.get(uri.query) ?? 'This text is no longer open.',
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => {
      if (uri.scheme === SCHEME) this.#texts.delete(uri.query);
    }),
  );

  /** The title's extension chooses the language. */
  uriOf(title: string, text: string): vscode.Uri {
    const key = sha256(`${title}\n${text}`).slice(0, 16);
    this.#texts.set(key, text);
    return vscode.Uri.from({ scheme: SCHEME, path: `/${title}`, query: key });
  }

  async show(title: string, text: string): Promise<void> {
    await vscode.window.showTextDocument(this.uriOf(title, text));
  }

  dispose(): void {
    this.#registrations.dispose();
  }
}
