import { parentPort, type ResourceLimits, Worker } from 'node:worker_threads';
import { messageOf } from './log.ts';

/** The functions that a worker serves. Arguments and results must survive structured cloning. */
type Functions<T> = { [Name in keyof T]: (...parameters: never[]) => unknown };

type Call = { readonly id: number; readonly name: string; readonly parameters: unknown[] };
type Response<Notice> =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'error'; readonly id: number; readonly message: string }
  | { readonly type: 'notice'; readonly notice: Notice };

/** Serves `functions` from inside a worker, and returns the function that sends its host a notice. */
export function serve<T extends Functions<T>, Notice = never>(functions: T): (notice: Notice) => void {
  const send = (response: Response<Notice>): void => parentPort?.postMessage(response);
  parentPort?.on('message', async ({ id, name, parameters }: Call) => {
    try {
      send({ type: 'result', id, value: await functions[name as keyof T](...(parameters as never[])) });
    } catch (error) {
      send({ type: 'error', id, message: messageOf(error) });
    }
  });
  return (notice) => send({ type: 'notice', notice });
}

export interface ChannelOptions<Notice> {
  readonly script: string;
  readonly workerData?: unknown;
  readonly resourceLimits?: ResourceLimits;
  readonly onNotice?: (notice: Notice) => void;
  /** The worker died. Calls under way have been rejected, and the next call starts a new worker. */
  readonly onDeath?: (cause: string) => void;
}

export class WorkerDiedError extends Error {}

/** Calls the functions that a worker serves. The worker starts with the first call. */
export class WorkerChannel<T extends Functions<T>, Notice = never> {
  readonly #options: ChannelOptions<Notice>;
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #worker: Worker | undefined;
  #nextId = 0;
  #disposed = false;

  constructor(options: ChannelOptions<Notice>) {
    this.#options = options;
  }

  call<Name extends keyof T & string>(
    name: Name,
    ...parameters: Parameters<T[Name]>
  ): Promise<Awaited<ReturnType<T[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.#disposed) throw new Error('Groundwork is shutting down.');
      const call: Call = { id: this.#nextId++, name, parameters };
      this.#worker ??= this.#start();
      this.#worker.postMessage(call);
      this.#waiting.set(call.id, { resolve, reject });
    });
  }

  async dispose(): Promise<void> {
    this.#disposed = true;
    await this.#worker?.terminate();
  }

  #start(): Worker {
    const { script, workerData, resourceLimits, onDeath } = this.#options;
    const worker = new Worker(script, { workerData, resourceLimits });
    let cause = 'it was stopped';
    worker.on('message', (response: Response<Notice>) => this.#receive(response));
    worker.on('error', (error) => {
      cause = messageOf(error);
    });
    worker.on('exit', () => {
      this.#worker = undefined;
      for (const { reject } of this.#waiting.values())
        reject(new WorkerDiedError(`A background worker ended: ${cause}.`));
      this.#waiting.clear();
      if (!this.#disposed) onDeath?.(cause);
    });
    return worker;
  }

  #receive(response: Response<Notice>): void {
    if (response.type === 'notice') {
      this.#options.onNotice?.(response.notice);
      return;
    }
    const caller = this.#waiting.get(response.id);
    this.#waiting.delete(response.id);
    if (response.type === 'result') caller?.resolve(response.value);
    else caller?.reject(new Error(response.message));
  }
}
