import * as vscode from 'vscode';
import { formatCount } from '../../../base/format.ts';
import type { IndexStatus } from '../../../retrieval/corpus.ts';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { type HybridParts, registerHybridSearch } from './hybrid.ts';
import { showProgress } from './progress.ts';

const STATUS_MESSAGE_MS = 5000;

export function registerIndexing(services: Services, parts: HybridParts): void {
  const { corpus, workspace } = parts;
  let previous: IndexStatus['state'] = 'ready';
  services.extension.subscriptions.push(
    showProgress({
      title: 'Groundwork is indexing',
      onChange: corpus.onChange,
      progressOf: ({ state, indexed, total }) => (state === 'indexing' ? { done: indexed, total } : undefined),
      cancel: () => vscode.commands.executeCommand('groundwork.cancelIndexing'),
    }),
    corpus.onChange(({ state, problem = '' }) => {
      if (state === previous) return;
      previous = state;
      void vscode.commands.executeCommand('setContext', 'groundwork.indexing', state === 'indexing');
      if (state === 'failed') services.report(`Indexing failed, so search may miss files. ${problem}`);
    }),
  );
  registerCommands(services, {
    async rebuildIndex() {
      await workspace.sync();
      await corpus.rebuild();
      await corpus.whenIndexed();
      const { state, total } = corpus.status();
      if (state !== 'ready') return;
      vscode.window.setStatusBarMessage(`$(check) Groundwork indexed ${formatCount(total, 'file')}`, STATUS_MESSAGE_MS);
    },
    cancelIndexing: () => corpus.cancelIndexing(),
  });
  registerHybridSearch(services, parts);
}
