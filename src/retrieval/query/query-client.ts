import { type ChildProcess, fork } from 'node:child_process';
import { untilAborted } from '../../base/abort.ts';
import { formatDuration } from '../../base/format.ts';
import { type Job, LIMITS, type Limits, type Reply } from './requests.ts';

/** A follow-up question comes within this. After it, the rows are not worth their memory. */
const IDLE_MS = 5 * 60_000;
/** With 4, a load takes a quarter more time. Left alone, V8 lets its short-lived strings take over 100 MB. */
const YOUNG_GENERATION_MB = 16;

/** Gives jobs to the query process, one at a time. It starts with the first job, and again after it was killed. */
export class QueryClient {
  readonly #script: string;
  readonly #limits: Limits;
  #child: ChildProcess | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #idle: NodeJS.Timeout | undefined;
  #isDisposed = false;

  constructor(script: string, limits: Limits = LIMITS) {
    this.#script = script;
    this.#limits = limits;
  }

  run<Result>(job: Job, signal = new AbortController().signal): Promise<Result> {
    const done = this.#queue.then(() => this.#run(job, signal));
    this.#queue = done.catch(() => {});
    return untilAborted(signal, done as Promise<Result>);
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#kill();
  }

  #kill(): void {
    clearTimeout(this.#idle);
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
  }

  #start(): ChildProcess {
    const child = fork(this.#script, [String(this.#limits.memoryMb)], {
      // In the editor, the running program is Electron. The host's own flags, such as --inspect, are not for this one.
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: '', NODE_NO_WARNINGS: '1' },
      execArgv: [`--max-semi-space-size=${YOUNG_GENERATION_MB}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    const forget = (): void => {
      if (this.#child === child) this.#child = undefined;
    };
    return child.on('error', forget).on('exit', forget);
  }

  async #run(job: Job, signal: AbortSignal): Promise<unknown> {
    signal.throwIfAborted();
    if (this.#isDisposed) throw new Error('Groundwork is shutting down.');
    clearTimeout(this.#idle);
    this.#child ??= this.#start();
    const child = this.#child;
    const { readMs, computeMs, memoryMb } = this.#limits;
    const { promise, resolve, reject } = Promise.withResolvers<unknown>();
    const stop = (reason: unknown): void => {
      this.#kill();
      reject(reason);
    };
    const stopAfter = (what: string, milliseconds: number): NodeJS.Timeout =>
      setTimeout(
        () => stop(new Error(`${what} was stopped at the limit of ${formatDuration(milliseconds)}.`)),
        milliseconds,
      );
    let timer = stopAfter('Reading the files', readMs);
    let complaint = '';
    const onComplaint = (bytes: Buffer): void => {
      complaint += bytes;
    };
    const onAbort = (): void => stop(signal.reason);
    const onClose = (code: number | null, cause: string | null): void =>
      reject(
        new Error(
          /out of memory/i.test(complaint)
            ? `The query was stopped at the limit of ${memoryMb.toLocaleString('en-US')} MB of memory.`
            : `The query process ended: ${/^\w*Error\b.*/m.exec(complaint)?.[0] ?? cause ?? code}.`,
        ),
      );
    const onReply = (reply: Reply): void => {
      clearTimeout(timer);
      if (reply.type === 'computing') timer = stopAfter('The query', computeMs);
      else if (reply.type === 'done') resolve(reply.value);
      else reject(new Error(reply.message));
    };
    signal.addEventListener('abort', onAbort);
    child.stderr?.on('data', onComplaint);
    child.on('message', onReply).on('close', onClose).on('error', stop).send(job);
    try {
      return await promise;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
      child.stderr?.off('data', onComplaint);
      child.off('message', onReply).off('close', onClose).off('error', stop);
      this.#idle = setTimeout(() => this.#kill(), IDLE_MS).unref();
    }
  }
}
