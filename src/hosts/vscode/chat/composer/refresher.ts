import type { Disposable } from '../../../../base/events.ts';

export interface Refresher extends Disposable {
  /** Asks for a run soon. Any number of requests share one run, and one made during a run brings another after it. */
  request(): void;
}

/**
 * Keeps something up to date. Runs never overlap, so the latest always wins and a slow one builds no queue. The delay
 * counts from the first request, so steady typing or indexing cannot put a run off for ever.
 */
export function createRefresher(
  delayMilliseconds: number,
  run: () => Promise<void>,
  onError: (error: unknown) => void,
): Refresher {
  let timer: NodeJS.Timeout | undefined;
  let wanted = false;
  let disposed = false;

  function request(): void {
    wanted = true;
    if (disposed || timer) return;
    timer = setTimeout(async () => {
      wanted = false;
      await run().catch(onError);
      timer = undefined;
      if (wanted) request();
    }, delayMilliseconds);
  }

  return {
    request,
    dispose() {
      disposed = true;
      clearTimeout(timer);
    },
  };
}
