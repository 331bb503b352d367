import { setTimeout as sleep } from 'node:timers/promises';
import { ModelError, type ModelErrorKind } from '../../models/errors/model-error.ts';
import type { EmbeddingPlan } from './plan.ts';

/** A local server on a processor needs most of this for a full batch. */
const BATCH_TIMEOUT_MS = 120_000;
/** Someone is waiting for the answer, and search works without the embedding. */
const QUERY_TIMEOUT_MS = 10_000;
const MAX_RETRIES = 3;
const FIRST_DELAY_MS = 1000;
const MAX_DELAY_MS = 60_000;
/** Every model takes this much, so a refusal of less has another cause. */
const SHORTEST_CUT = 200;

const PASSING: readonly ModelErrorKind[] = ['rate-limit', 'server'];
const TOO_MUCH: readonly ModelErrorKind[] = ['overflow', 'bad-request'];

export async function embedQuery(plan: EmbeddingPlan, text: string, signal?: AbortSignal): Promise<Float32Array> {
  const [vector = new Float32Array()] = await request(plan, [text], QUERY_TIMEOUT_MS, signal);
  return vector;
}

/** Waits out a rate limit, and sends less at a time to a server whose limits are lower than the batch. */
export async function embedPassages(
  plan: EmbeddingPlan,
  texts: readonly string[],
  signal: AbortSignal,
  retries = 0,
): Promise<Float32Array[]> {
  try {
    return await request(plan, texts, BATCH_TIMEOUT_MS, signal);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const delay = error.details.retryAfterMilliseconds ?? FIRST_DELAY_MS * 2 ** retries;
    if (PASSING.includes(error.kind) && retries < MAX_RETRIES && delay <= MAX_DELAY_MS) {
      await sleep(delay, undefined, { signal });
      return embedPassages(plan, texts, signal, retries + 1);
    }
    const [first = '', second] = texts;
    if (!TOO_MUCH.includes(error.kind) || (!second && first.length <= SHORTEST_CUT)) throw error;
    if (!second) return embedPassages(plan, [first.slice(0, first.length / 2).toWellFormed()], signal);
    const half = Math.ceil(texts.length / 2);
    return [
      ...(await embedPassages(plan, texts.slice(0, half), signal)),
      ...(await embedPassages(plan, texts.slice(half), signal)),
    ];
  }
}

async function request(
  plan: EmbeddingPlan,
  texts: readonly string[],
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<Float32Array[]> {
  const { requestEmbeddings } = await import('./endpoint.ts');
  const timeout = AbortSignal.timeout(timeoutMs);
  try {
    return await requestEmbeddings(plan, texts, signal ? AbortSignal.any([signal, timeout]) : timeout);
  } catch (error) {
    if (!timeout.aborted) throw error;
    throw new ModelError('stalled', `${new URL(plan.baseUrl).host} did not answer within ${timeoutMs / 1000} seconds.`);
  }
}
