import { setTimeout as sleep } from 'node:timers/promises';
import { Emitter } from '../../base/events.ts';
import { messageOf } from '../../base/log.ts';
import type { Embeddings, SearchRequest, SearchResult } from '../corpus.ts';
import type { CallWorker } from '../worker.ts';
import { embedPassages, embedQuery } from './embed-texts.ts';
import {
  type EmbeddingPlan,
  type EmbeddingScope,
  type EmbeddingStatus,
  type Endpoint,
  type Estimate,
  spaceOf,
} from './plan.ts';

/** Time enough to embed a few saved files, or to load a small workspace's vectors from the cache. */
const PATIENCE_MS = 1500;
/** As long as a passage, which the endpoint is known to take. */
const MAX_QUERY_CHARACTERS = 1600;

/** The host's side of hybrid search. Requests leave from here, where the editor's proxy settings apply. */
export class HybridSearch implements Embeddings {
  readonly #changed = new Emitter<EmbeddingStatus>();
  readonly onChange = this.#changed.event;
  readonly #call: CallWorker;
  #plan: () => EmbeddingPlan | undefined = () => undefined;
  #run: { readonly done: Promise<void>; readonly stop: AbortController; readonly startedAt: number } | undefined;
  #stopped = false;
  /** A turn searches each of its contexts with one query. */
  #lastQuery: { readonly id: string; readonly vector: Float32Array } | undefined;

  constructor(call: CallWorker) {
    this.#call = call;
  }

  follow(plan: () => EmbeddingPlan | undefined): void {
    this.#plan = plan;
  }

  async estimate(endpoint: Endpoint, scope: EmbeddingScope): Promise<Estimate> {
    await this.#call('whenIndexed');
    return this.#call('estimateEmbedding', spaceOf(endpoint), scope);
  }

  async start(): Promise<void> {
    this.stop();
    await this.#run?.done;
    this.#stopped = false;
    await this.#catchUp().done;
  }

  stop(): void {
    this.#stopped = true;
    this.#run?.stop.abort();
  }

  /** `call` is the one that the signal stops. */
  async search(request: SearchRequest, call: CallWorker, signal?: AbortSignal): Promise<SearchResult> {
    const plan = request.hybrid && request.query.trim() ? this.#plan() : undefined;
    if (!plan) return call('search', request);
    const { subjectOf } = await import('../ranking/follow-up.ts');
    const subject = subjectOf(request.query, request.earlierQuestions ?? []).map(({ text }) => text);
    const text = (await call('mask', subject.join('\n'))).slice(0, MAX_QUERY_CHARACTERS).toWellFormed();
    const [space, startedAt] = [spaceOf(plan), Date.now()];
    const id = `${space}\n${text}`;
    const known = this.#lastQuery?.id === id ? this.#lastQuery.vector : undefined;
    const outcome = known ?? (await embedQuery(plan, text, signal).catch(messageOf));
    signal?.throwIfAborted();
    const embedding = { model: plan.model, startedAt, endedAt: Date.now() };
    if (typeof outcome === 'string') {
      return { ...(await call('search', request)), embedding: { ...embedding, problem: outcome } };
    }
    this.#lastQuery = { id, vector: outcome };
    if (!this.#stopped) {
      const run = this.#catchUp();
      await Promise.race([
        run.done,
        sleep(Math.max(0, run.startedAt + PATIENCE_MS - Date.now()), undefined, { ref: false }),
      ]);
    }
    return { ...(await call('search', request, { space, vector: outcome })), ...(!known && { embedding }) };
  }

  #catchUp(): { readonly done: Promise<void>; readonly startedAt: number } {
    if (this.#run) return this.#run;
    const stop = new AbortController();
    const done = this.#embedAll(stop.signal).then((status) => {
      this.#run = undefined;
      this.#changed.fire(status);
    });
    this.#run = { done, stop, startedAt: Date.now() };
    return this.#run;
  }

  async #embedAll(signal: AbortSignal): Promise<EmbeddingStatus> {
    let progress = { done: 0, total: 0 };
    try {
      // The plan is asked for each batch, so that a context that was unchecked, or lost consent, stops at once.
      for (let plan = this.#plan(); plan && !signal.aborted; plan = this.#plan()) {
        const { contexts, excluded } = plan;
        const { texts, ...counts } = await this.#call('nextEmbeddingBatch', spaceOf(plan), { contexts, excluded });
        progress = counts;
        if (JSON.stringify(this.#plan()) !== JSON.stringify(plan)) continue;
        if (texts.size === 0) return { state: 'ready', ...progress };
        this.#changed.fire({ state: 'embedding', ...progress });
        const vectors = await embedPassages(plan, [...texts.values()], signal);
        const keys = [...texts.keys()];
        await this.#call('storeEmbeddings', new Map(vectors.map((vector, at) => [keys[at] ?? '', vector])));
      }
    } catch (error) {
      if (!signal.aborted) return { state: 'failed', ...progress, problem: messageOf(error) };
    }
    return { state: 'stopped', ...progress };
  }
}
