import * as vscode from 'vscode';
import type { Workspace } from '../../contexts/workspace.ts';
import { formatCount } from '../../format.ts';
import type { Corpus } from '../../retrieval/corpus.ts';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { showIndexingProgress } from './progress.ts';

const STATUS_MESSAGE_MS = 5000;

export function registerIndexing(
  services: Services,
  { corpus, workspace }: { corpus: Corpus; workspace: Workspace },
): void {
  services.extension.subscriptions.push(showIndexingProgress(services, corpus));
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
}
