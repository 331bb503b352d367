import { statusOf } from '../dialects/read/facts.ts';
import type { Profile } from '../span.ts';
import type { SpanRecord } from '../span-record.ts';
import { findTrace } from '../store/trace-rows.ts';
import type { TraceStore } from '../store/trace-store.ts';
import { aborted } from '../store/upkeep/settle.ts';
import { withoutContent } from '../without-content.ts';

/** Too short to see in the tree, and long enough that a turn's quick steps share one write, made while it waits. */
const WRITE_DELAY_MS = 40;

/** A span that is still changing. */
export interface LiveSpan {
  snapshot(): SpanRecord;
}

export interface TurnWriterOptions {
  readonly store: TraceStore;
  readonly title: string;
  readonly keepsContent: () => boolean;
  readonly warn: (error: unknown) => void;
  readonly onDone: () => void;
}

/** Writes the changed spans of one turn to the store, shortly after they change. No method throws. */
export class TurnWriter {
  readonly #options: TurnWriterOptions;
  readonly #spans = new Set<LiveSpan>();
  readonly #changed = new Set<LiveSpan>();
  #profile: Profile | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stored = false;
  #done = false;

  constructor(options: TurnWriterOptions) {
    this.#options = options;
  }

  get done(): boolean {
    return this.#done;
  }

  noteChange(span: LiveSpan): void {
    if (this.#done) return;
    this.#spans.add(span);
    this.#changed.add(span);
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS).unref();
  }

  noteProfile(profile: Profile): void {
    this.#profile = profile;
  }

  flush(): void {
    this.#write([...this.#changed], (span) => span);
  }

  /** Writes at once: a turn that has been reported as finished must not read `aborted` after a crash. */
  finish(): void {
    this.#close([...this.#changed], (span) => span);
  }

  /** For a window that closes in the middle of the turn. */
  abort(): void {
    const now = BigInt(Date.now()) * 1_000_000n;
    this.#close([...this.#spans], (span) => (statusOf(span) === 'pending' ? aborted(span, now) : span));
  }

  #close(spans: readonly LiveSpan[], finalForm: (span: SpanRecord) => SpanRecord): void {
    if (this.#done) return;
    this.#done = true;
    this.#options.onDone();
    this.#write(spans, finalForm);
  }

  #write(live: readonly LiveSpan[], finalForm: (span: SpanRecord) => SpanRecord): void {
    const { store, title, keepsContent, warn } = this.#options;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#changed.clear();
    const [first, last] = [!this.#stored, this.#done];
    try {
      const records = live.map((span) => finalForm(span.snapshot()));
      const traceId = records[0]?.traceId;
      if (traceId === undefined) return;
      const full = keepsContent();
      // The title is written once, so that a rename during the turn holds.
      const annotations = new Map(
        full ? [[traceId, { title: first ? title : undefined, profile: this.#profile }]] : [],
      );
      this.#stored = true;
      store.add(
        { origin: 'turn', spans: full ? records : records.map(withoutContent), annotations },
        // A trace that was deleted while its turn ran stays deleted.
        (connection) => first || findTrace(connection, traceId) !== undefined,
      );
      if (last) store.announceFinish(traceId);
    } catch (error) {
      // The next write tries these spans again.
      this.#stored = !first;
      if (!last) for (const span of live) this.#changed.add(span);
      warn(error);
    }
  }
}
