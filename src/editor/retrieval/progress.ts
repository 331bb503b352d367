import * as vscode from 'vscode';
import { formatCount } from '../../format.ts';
import type { Corpus, IndexStatus } from '../../retrieval/corpus.ts';
import type { Services } from '../services.ts';

/** A saved file, or a small workspace, is indexed before anyone could read a notification about it. */
const QUIET_MS = 2000;

/** Shows long runs of indexing with a button to cancel them, keeps `groundwork.indexing`, and reports a failure. */
export function showIndexingProgress({ report }: Services, corpus: Corpus): vscode.Disposable {
  let previous: IndexStatus['state'] = 'ready';
  let timer: NodeJS.Timeout | undefined;
  const subscription = corpus.onChange(({ state, problem }) => {
    if (state === previous) return;
    previous = state;
    clearTimeout(timer);
    void vscode.commands.executeCommand('setContext', 'groundwork.indexing', state === 'indexing');
    if (state === 'indexing') timer = setTimeout(() => showNotification(corpus), QUIET_MS);
    if (state === 'failed') report(`Indexing failed, so search may miss files. ${problem ?? ''}`);
  });
  return new vscode.Disposable(() => {
    clearTimeout(timer);
    subscription.dispose();
  });
}

function showNotification(corpus: Corpus): void {
  const options = {
    location: vscode.ProgressLocation.Notification,
    title: 'Groundwork is indexing',
    cancellable: true,
  };
  void vscode.window.withProgress(options, (progress, token) => {
    const { promise, resolve } = Promise.withResolvers<void>();
    let shown = 0;
    const show = ({ state, indexed, total }: IndexStatus): void => {
      if (state !== 'indexing') resolve();
      const percent = Math.max(shown, (100 * indexed) / Math.max(total, 1));
      progress.report({
        message: `${indexed.toLocaleString('en-US')} of ${formatCount(total, 'file')}`,
        increment: percent - shown,
      });
      shown = percent;
    };
    const subscription = corpus.onChange(show);
    token.onCancellationRequested(() => vscode.commands.executeCommand('groundwork.cancelIndexing'));
    show(corpus.status());
    return promise.finally(() => subscription.dispose());
  });
}
