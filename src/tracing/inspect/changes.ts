import type { Disposable } from '../../base/events.ts';
import type { Traces } from '../traces.ts';

/** Calls `redraw` at most once in `delayMs`, with a test for the traces that changed meanwhile. */
export function batchChanges(
  { onChange }: Pick<Traces, 'onChange'>,
  delayMs: number,
  redraw: (changed: (traceId: string) => boolean) => void,
): Disposable {
  let batch: { readonly ids: Set<string>; readonly timer: NodeJS.Timeout; all: boolean } | undefined;
  const flush = (): void => {
    const { ids, all } = batch ?? {};
    batch = undefined;
    redraw((traceId) => all === true || ids?.has(traceId) === true);
  };
  const listener = onChange((traceIds) => {
    batch ??= { ids: new Set(), timer: setTimeout(flush, delayMs), all: false };
    // A change by another window names no trace.
    if (traceIds.length === 0) batch.all = true;
    for (const traceId of traceIds) batch.ids.add(traceId);
  });
  return {
    dispose() {
      listener.dispose();
      clearTimeout(batch?.timer);
    },
  };
}
