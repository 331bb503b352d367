import { dirname, join } from 'node:path';
import { WorkerChannel, WorkerDiedError } from '../../../base/worker-channel.ts';
import type { ReaderName } from '../reader.ts';
import type { ReaderFunctions } from './worker.ts';

export type Extract = (name: ReaderName, bytes: Uint8Array) => ReturnType<ReaderFunctions['extract']>;

const MAX_SECONDS = 120;
const MAX_HEAP_MEGABYTES = 1024;
/** Documents come in batches, and between those the libraries' memory is given back. */
const IDLE_MS = 3000;

/** A bundle has no `import.meta`. There the worker lies beside the one that starts it. */
function scriptOfWorker(): string {
  const folder: string | undefined = import.meta.dirname;
  return folder ? join(folder, 'worker.ts') : join(dirname(process.argv[1] ?? ''), 'reader.cjs');
}

/** Runs readers one at a time on a thread of their own, so that no file can hold up a search or end the index. */
export function createExtractor(): Extract {
  let channel: WorkerChannel<ReaderFunctions> | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function endWorkerIn(milliseconds: number): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      void channel?.dispose();
      channel = undefined;
    }, milliseconds);
  }

  const run: Extract = async (name, bytes) => {
    channel ??= new WorkerChannel({
      script: scriptOfWorker(),
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES },
    });
    endWorkerIn(MAX_SECONDS * 1000);
    try {
      return await channel.call('extract', name, bytes);
    } catch (error) {
      if (!(error instanceof WorkerDiedError)) throw error;
      if (!channel) return { cause: `Reading it takes more than ${MAX_SECONDS} seconds` };
      if (!error.message.includes('memory')) throw error;
      return { cause: `Reading it takes more than ${MAX_HEAP_MEGABYTES} MB of memory` };
    } finally {
      endWorkerIn(IDLE_MS);
    }
  };

  return (name, bytes) => {
    const result = queue.then(() => run(name, bytes));
    queue = result.catch(() => {});
    return result;
  };
}
