import { setImmediate as nextTick } from 'node:timers/promises';
import { formatCount } from '../../../base/format.ts';
import { messageOf } from '../../../base/log.ts';
import type { TraceStore, TraceStoreOptions } from '../trace-store.ts';
import { nextDue, removeSomeDue } from './retention.ts';

/** Soon enough that another window's turn looks live. A round with nothing to do is a few indexed reads. */
const ROUND_MS = 2000;

export interface Upkeep {
  /** One round, now: notices other windows' changes and crashes, and applies retention. Never rejects. */
  run(): Promise<void>;
  dispose(): void;
}

/** Background work on the store. It starts with the store's first use. */
export function startUpkeep(store: TraceStore, { settings, log }: TraceStoreOptions): Upkeep {
  let timer: NodeJS.Timeout | undefined;
  let round: Promise<void> | undefined;
  let seen: { readonly version?: number; readonly at: number } | undefined;
  let lastFailure: string | undefined;

  function noticeOtherWindows(): void {
    const last = seen;
    const at = Date.now();
    // SQLite changes this number only when another connection commits.
    const version = store.read((connection) => connection.get<{ data_version: number }>('PRAGMA data_version'));
    seen = { version: version?.data_version, at };
    if (last && last.version === seen.version) return;
    const rows = store.read((connection) =>
      connection.all<{ trace_id: string }>(
        'SELECT trace_id FROM traces WHERE arrived_at >= ?',
        (last?.at ?? at - ROUND_MS) - ROUND_MS,
      ),
    );
    if (last || rows.length > 0) store.changed.fire(rows.map(({ trace_id }) => trace_id));
  }

  async function applyRetention(): Promise<void> {
    let removed = 0;
    while (store.read((connection) => nextDue(connection, settings()))) {
      removed += store.edit((connection) => removeSomeDue(connection, settings())).length;
      await nextTick();
    }
    if (removed === 0) return;
    store.scrub();
    log.info(`Retention removed ${formatCount(removed, 'trace')}.`);
  }

  async function runRound(): Promise<void> {
    try {
      noticeOtherWindows();
      await applyRetention();
    } catch (error) {
      if (messageOf(error) !== lastFailure) log.warn(`The trace store could not be tidied: ${messageOf(error)}`);
      lastFailure = messageOf(error);
    }
  }

  function run(): Promise<void> {
    round ??= runRound().finally(() => {
      round = undefined;
    });
    return round;
  }

  function start(): void {
    timer ??= setInterval(run, ROUND_MS).unref();
  }

  const triggers = [store.willUse.event(start), store.changed.event(start)];
  return {
    run,
    dispose() {
      for (const trigger of triggers) trigger.dispose();
      clearInterval(timer);
    },
  };
}
