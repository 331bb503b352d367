import { untilAborted } from '../../base/abort.ts';
import { formatCount } from '../../base/format.ts';
import type { Call } from './command.ts';

/** An index that is up to date is checked within this, which is not worth a word. */
const QUIET_MS = 1000;

/** Waits for the whole index. The editor answers from part of one, but it is still there to finish it afterwards. */
export async function awaitIndex({
  core,
  terminal,
  signal,
}: Pick<Call, 'core' | 'terminal' | 'signal'>): Promise<void> {
  const { workspace, corpus } = core;
  const startedAt = performance.now();
  const progress = corpus.onChange(({ state, indexed, total }) => {
    if (state !== 'indexing' || performance.now() - startedAt < QUIET_MS) return;
    if (terminal.isLive)
      return terminal.status(`Indexing: ${indexed.toLocaleString('en-US')} of ${formatCount(total, 'file')}`);
    terminal.note('Indexing…');
    progress.dispose();
  });
  await untilAborted(
    signal,
    workspace.sync().then(() => corpus.whenIndexed()),
  ).finally(progress.dispose);
  const { state, problem } = corpus.status();
  if (state === 'failed') throw new Error(`Indexing failed. ${problem}`);
}
