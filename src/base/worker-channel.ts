import { parentPort, type ResourceLimits, Worker } from 'node:worker_threads';
import { untilAborted } from './abort.ts';
import { messageOf } from './log.ts';

/** The functions that a worker serves. Arguments and results must survive structured cloning. */
type Functions<T> = { [Name in keyof T]: (...parameters: never[]) => unknown };

interface Call {
  readonly id: number;
  readonly name: string;
  readonly parameters: unknown[];
  /** Set to 1 when the caller stops waiting. It is shared memory, as a busy worker would not see a message. */
  readonly stopped?: Int32Array;
}

type Response<Notice> =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'error'; readonly id: number; readonly message: string }
  | { readonly type: 'notice'; readonly notice: Notice };

let starting: Call | undefined;

/**
 * For a served function to take before its first `await`. The check throws once the caller has stopped waiting, so
 * that long work can end early and leave the worker free.
 */
export function stopCheck(): () => void {
  const stopped = starting?.stopped;
  return () => {
    if (stopped && Atomics.load(stopped, 0) === 1) throw new Error('The call was stopped.');
  };
}

/** Serves `functions` from inside a worker, and returns the function that sends its host a notice. */
export function serve<T extends Functions<T>, Notice = never>(functions: T): (notice: Notice) => void {
  const send = (response: Response<Notice>): void => parentPort?.postMessage(response);
  function start(call: Call): unknown {
    starting = call;
    try {
      stopCheck()();
      return functions[call.name as keyof T](...(call.parameters as never[]));
    } finally {
      starting = undefined;
    }
  }
  parentPort?.on('message', async (call: Call) => {
    const { id } = call;
    try {
      send({ type: 'result', id, value: await start(call) });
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
    return this.#post({ name, parameters });
  }

  /** Rejects as soon as the signal is aborted. The worker skips the call if it has not begun; see `stopCheck`. */
  async callUntil<Name extends keyof T & string>(
    signal: AbortSignal | undefined,
    name: Name,
    ...parameters: Parameters<T[Name]>
  ): Promise<Awaited<ReturnType<T[Name]>>> {
    if (!signal) return await this.call(name, ...parameters);
    signal.throwIfAborted();
    const stopped = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const stop = (): void => void Atomics.store(stopped, 0, 1);
    signal.addEventListener('abort', stop);
    try {
      return await untilAborted<Awaited<ReturnType<T[Name]>>>(signal, this.#post({ name, parameters, stopped }));
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  async dispose(): Promise<void> {
    this.#disposed = true;
    await this.#worker?.terminate();
  }

  #post<Result>(call: Omit<Call, 'id'>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#disposed) throw new Error('Groundwork is shutting down.');
      const id = this.#nextId++;
      this.#worker ??= this.#start();
      this.#worker.postMessage({ ...call, id });
      this.#waiting.set(id, { resolve, reject });
    });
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
