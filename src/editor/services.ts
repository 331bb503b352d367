import type * as vscode from 'vscode';
import type { Log } from '../log.ts';

/** What every feature in `editor/` is given. */
export interface Services {
  /** Features push what they register onto its `subscriptions`. */
  readonly extension: vscode.ExtensionContext;
  readonly log: Log;
  /** Shows a warning without waiting for the user, and logs it. */
  readonly report: (message: string) => void;
}
