import { setImmediate as nextTick } from 'node:timers/promises';
import { type Annotations, splitAnnotations } from './annotations.ts';
import type { SpanOrProblem } from './otlp/fields.ts';
import type { Pricer } from './prices.ts';
import type { RecordingLevel } from './settings.ts';
import { charactersOf, type SpanRecord } from './span-record.ts';
import type { TraceStore } from './store/trace-store.ts';
import { withoutContent } from './without-content.ts';

/** A batch holds the write lock and the host's thread for some tens of milliseconds. */
const BATCH_SPANS = 1000;
const BATCH_CHARACTERS = 1_500_000;
/** Enough to see the pattern in a file that is wrong throughout. */
const MAX_PROBLEMS = 20;

export const RECORDING_OFF = 'recording is off (groundwork.traces.recording), so no trace is kept.';

export interface IntakeResult {
  /** The traces that were read, new or not. */
  readonly traceIds: readonly string[];
  readonly spanCount: number;
  /** False when all of it was stored already. */
  readonly changed: boolean;
  readonly rejectedCount: number;
  /** What was wrong with the first few rejected records. */
  readonly problems: readonly string[];
}

/** Takes spans from a file or a request into the store, in batches, keeping what the recording level allows. */
export class Intake {
  readonly #store: TraceStore;
  readonly #origin: 'imported' | 'received';
  readonly #level: Exclude<RecordingLevel, 'off'>;
  readonly #price: Pricer;
  readonly #traceIds = new Set<string>();
  readonly #problems: string[] = [];
  #batch = emptyBatch();
  #spanCount = 0;
  #rejectedCount = 0;
  #changed = false;

  constructor(
    store: TraceStore,
    origin: 'imported' | 'received',
    level: Exclude<RecordingLevel, 'off'>,
    price: Pricer,
  ) {
    this.#store = store;
    this.#origin = origin;
    this.#level = level;
    this.#price = price;
  }

  get rejectedBeforeASpan(): number {
    return this.#spanCount === 0 ? this.#rejectedCount : 0;
  }

  /** Returns true when it is time to call `write`. */
  add(reading: SpanOrProblem): boolean {
    if ('problem' in reading) {
      if (this.#rejectedCount++ < MAX_PROBLEMS) this.#problems.push(reading.problem);
      return this.#rejectedCount % BATCH_SPANS === 0;
    }
    const batch = this.#batch;
    const allowed = this.#level === 'full' ? reading : withoutContent(reading);
    const split = splitAnnotations(allowed);
    if (split) batch.annotations.set(allowed.traceId, split.annotations);
    batch.spans.push(split?.span ?? allowed);
    batch.characters += charactersOf(allowed);
    this.#traceIds.add(allowed.traceId);
    this.#spanCount++;
    return batch.spans.length >= BATCH_SPANS || batch.characters >= BATCH_CHARACTERS;
  }

  /** Stores the batch, and lets the host do other work. */
  async write(): Promise<void> {
    this.#storeBatch();
    await nextTick();
  }

  finish(): IntakeResult {
    this.#storeBatch();
    return {
      traceIds: [...this.#traceIds],
      spanCount: this.#spanCount,
      changed: this.#changed,
      rejectedCount: this.#rejectedCount,
      problems: this.#problems,
    };
  }

  #storeBatch(): void {
    const { spans, annotations } = this.#batch;
    this.#batch = emptyBatch();
    if (
      spans.length > 0 &&
      this.#store.add({ origin: this.#origin, spans, annotations, price: this.#price }).length > 0
    )
      this.#changed = true;
  }
}

function emptyBatch(): { spans: SpanRecord[]; annotations: Map<string, Annotations>; characters: number } {
  return { spans: [], annotations: new Map(), characters: 0 };
}
