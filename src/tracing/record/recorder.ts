import { messageOf } from '../../base/log.ts';
import type { Recorder } from '../span.ts';
import type { TraceStore, TraceStoreOptions } from '../store/trace-store.ts';
import { TurnWriter } from './turn-writer.ts';
import { unrecordedTurn } from './unrecorded.ts';

export function createRecorder(store: TraceStore, options: TraceStoreOptions): Recorder & { dispose(): void } {
  const running = new Set<TurnWriter>();
  const flushing = store.willUse.event(() => {
    for (const writer of running) writer.flush();
  });
  const warn = (error: unknown): void => options.log.warn(`A turn could not be traced: ${messageOf(error)}`);
  let sdk: typeof import('./sdk-turn.ts') | undefined;

  return {
    async startTurn(turn) {
      try {
        const { recording, sendTraceparent } = options.settings();
        if (recording === 'off') return unrecordedTurn(sendTraceparent);
        sdk ??= await import('./sdk-turn.ts');
        const writer: TurnWriter = new TurnWriter({
          store,
          warn,
          title: turn.title,
          // Lowering the level takes effect at once; raising it waits for the next turn.
          keepsContent: () => recording === 'full' && options.settings().recording === 'full',
          onDone: () => running.delete(writer),
        });
        running.add(writer);
        return sdk.startSdkTurn(turn, { writer, warn, sendTraceparent });
      } catch (error) {
        warn(error);
        return unrecordedTurn(false);
      }
    },
    dispose() {
      flushing.dispose();
      for (const writer of running) writer.abort();
    },
  };
}
