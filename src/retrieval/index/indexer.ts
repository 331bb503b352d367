import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { formatCount, formatDuration } from '../../base/format.ts';
import { type Log, messageOf } from '../../base/log.ts';
import type { IndexStatus } from '../corpus.ts';
import { Backlog, type IndexParts } from './backlog.ts';
import { createDiskCheck } from './disk-check.ts';
import { Parsing } from './parsing.ts';

/** How long a search may have to wait for its turn. */
const SLICE_MS = 15;
/** Often enough for a progress bar; each report makes the views ask for new figures. */
const REPORT_EVERY_MS = 400;

/** While the user types, the disk is checked this often. On 100,000 files that is a few hundredths of a core. */
const GLANCE_EVERY_MS = 5000;

/** Fewer files leave one small segment, which FTS5 merges by itself in time. */
const MERGE_AFTER_FILES = 500;
/** Searches come in bursts, and a step of merging or parsing between two of them would delay the second. */
const LULL_MS = 300;

/** Works off the backlog in the background, and tells how far it is. */
export class Indexer {
  readonly backlog: Backlog;
  readonly parsing: Parsing;
  readonly #parts: IndexParts;
  readonly #log: Log;
  readonly #report: (status: IndexStatus) => void;
  #run: { readonly done: Promise<void>; readonly stop: AbortController; readonly startedAt: number } | undefined;
  /** Why the index is incomplete although nothing is queued, and how many files it lacks. */
  #halt: { readonly state: 'cancelled' | 'failed'; readonly left: number; readonly problem?: string } | undefined;
  readonly #diskCheck: () => Generator<void>;
  #checkedAt = performance.now();
  #closed = false;
  #searchedAt = 0;

  constructor(parts: IndexParts, log: Log, report: (status: IndexStatus) => void) {
    this.#parts = parts;
    this.#log = log;
    this.#report = report;
    this.backlog = new Backlog(parts);
    this.parsing = new Parsing(parts, log, {
      isWanted: () => !this.#run && !this.#closed && !this.#halt,
      lull: (signal) => this.#lull(signal),
      onParsed: (count) => this.#mergeAfter(count),
    });
    this.#diskCheck = createDiskCheck(parts, this.backlog);
  }

  status(): IndexStatus {
    const total = this.#parts.catalog.entries.size;
    const indexed = Math.max(0, total - this.backlog.staleCount - (this.#halt?.left ?? 0));
    const { state = this.#run ? 'indexing' : 'ready', problem } = this.#halt ?? {};
    return { state, indexed, total, ...(problem && { problem }) };
  }

  runningFor(): number {
    return this.#run ? performance.now() - this.#run.startedAt : 0;
  }

  noteSearch(): void {
    this.#searchedAt = performance.now();
  }

  /** Walks every root, and so also resumes after a halt. */
  start(): void {
    this.#halt = undefined;
    this.backlog.addScan(undefined);
    this.wake();
  }

  changed(files: readonly string[]): void {
    const { gate, catalog } = this.#parts;
    for (const file of files) {
      const folder = gate.invalidate(file);
      // An install or a build reports thousands of files in a folder that is never entered.
      if (!catalog.isInIgnoredFolder(folder ?? file)) this.backlog.addScan(folder ?? file);
    }
    this.wake();
  }

  /** Finds what the watcher has not reported. Unless there is any, the status does not change. */
  async lookForChanges(): Promise<void> {
    this.#checkedAt = performance.now();
    let pausedAt = this.#checkedAt;
    for (const steps = this.#diskCheck(); !this.#halt && !this.#closed && !steps.next().done; ) {
      if (performance.now() - pausedAt < SLICE_MS) continue;
      await nextTurn();
      pausedAt = performance.now();
    }
    this.wake();
  }

  /** The same in the background, now and then, so that little is left to do when a question is sent. */
  glance(): void {
    if (this.#run || performance.now() - this.#checkedAt < GLANCE_EVERY_MS) return;
    this.lookForChanges().catch((error: unknown) => this.#log.warn(`Checking the disk failed: ${messageOf(error)}`));
  }

  /** Starts on whatever has been added to the backlog. */
  wake(): void {
    if (this.#run || this.#closed || this.backlog.isEmpty) return;
    const stop = new AbortController();
    this.#run = { stop, startedAt: performance.now(), done: this.#work(stop.signal) };
    this.#report(this.status());
  }

  /** Later changes are still indexed, but the rest waits for `start`. */
  cancel(): void {
    if (this.#run) this.#stop({ state: 'cancelled' });
  }

  rebuild(): void {
    this.#abort();
    this.#parts.index.clear();
    this.#parts.gate.clearExtracted();
    this.start();
  }

  /** Ends the work for good, and reports nothing more. */
  close(): void {
    this.#closed = true;
    this.#abort();
  }

  async whenIdle(): Promise<void> {
    while (this.#run) await this.#run.done;
  }

  #abort(): void {
    this.#run?.stop.abort();
    this.#run = undefined;
  }

  #stop(halt: { readonly state: 'cancelled' | 'failed'; readonly problem?: string }): void {
    this.#halt = { ...halt, left: this.backlog.staleCount + (this.#halt?.left ?? 0) };
    this.backlog.clear();
    this.#abort();
    this.#report(this.status());
  }

  async #work(signal: AbortSignal): Promise<void> {
    const startedAt = performance.now();
    const analysedBefore = this.backlog.analysed;
    let reportedAt = startedAt;
    await nextTurn();
    try {
      if (signal.aborted) return;
      this.#parts.index.refresh();
      let pausedAt = performance.now();
      for (const step of this.backlog.steps()) {
        if (step instanceof Promise) await step;
        else if (performance.now() - pausedAt < SLICE_MS) continue;
        await nextTurn();
        if (signal.aborted) return;
        pausedAt = performance.now();
        if (pausedAt - reportedAt < REPORT_EVERY_MS) continue;
        reportedAt = pausedAt;
        this.#report(this.status());
      }
    } catch (error) {
      this.#log.error(`Indexing failed: ${messageOf(error)}`);
      this.#stop({ state: 'failed', problem: messageOf(error) });
      return;
    }
    const count = this.backlog.analysed - analysedBefore;
    if (count > 0)
      this.#log.info(`Indexed ${formatCount(count, 'file')} in ${formatDuration(performance.now() - startedAt)}.`);
    this.#run = undefined;
    // The search that waited for these words is about to come.
    if (count > 0 || this.#searchedAt === 0) this.noteSearch();
    this.#report(this.status());
    this.#mergeAfter(count);
    this.parsing.wake();
  }

  #mergeAfter(changedFiles: number): void {
    if (changedFiles >= MERGE_AFTER_FILES) void this.#merge();
  }

  async #lull(signal?: AbortSignal): Promise<void> {
    do await sleep(Math.max(0, this.#searchedAt + LULL_MS - performance.now()), undefined, { signal });
    while (performance.now() < this.#searchedAt + LULL_MS);
  }

  /** It only makes searches faster, so nobody waits for it, and other work or a failure ends it. */
  async #merge(): Promise<void> {
    try {
      const steps = this.#parts.index.merge();
      do await this.#lull();
      while (!this.#run && !this.#closed && !steps.next().done);
    } catch (error) {
      this.#log.warn(`The index was not merged: ${messageOf(error)}`);
    }
  }
}
