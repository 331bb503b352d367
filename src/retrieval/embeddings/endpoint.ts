import OpenAI from 'openai';
import * as z from 'zod/mini';
import { validate } from '../../base/validation.ts';
import { ModelError } from '../../models/errors/model-error.ts';
import { apiRoot } from '../../models/http/address.ts';
import { send } from '../../models/http/server.ts';
import type { EmbeddingPlan } from './plan.ts';

const Reply = z.object({ data: z.array(z.object({ index: z.optional(z.number()), embedding: z.unknown() })) });

/** One request to an OpenAI-compatible endpoint. The vectors come back in the order of the texts. */
export async function requestEmbeddings(
  plan: EmbeddingPlan,
  texts: readonly string[],
  signal: AbortSignal,
): Promise<Float32Array[]> {
  const { baseUrl, model } = plan;
  const server = { api: 'chat', baseUrl, key: await plan.key() } as const;
  const client = new OpenAI({
    baseURL: apiRoot('chat', baseUrl).replace(/\/embeddings$/, ''),
    // `send` writes every header itself, so the SDK holds no key, and nothing from the environment gets out.
    fetch: (address, init) => send(server, String(address), { signal, body: String(init?.body), about: { model } }),
    apiKey: 'unused',
    maxRetries: 0,
    logLevel: 'off',
  });
  const unreadable = (): ModelError =>
    new ModelError('bad-reply', `${new URL(baseUrl).host} did not answer with one embedding for each text.`);
  // Some servers ignore the SDK's default of base64, and their numbers would then be misread.
  const body = await client.embeddings
    .create({ model, input: [...texts], encoding_format: 'float' })
    .catch((error: unknown) => {
      signal.throwIfAborted();
      const { cause } = error as Error;
      throw cause instanceof ModelError ? cause : unreadable();
    });
  const reply = validate(Reply, body);
  const rows = reply.ok ? reply.value.data.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)) : [];
  const vectors = rows.map(({ embedding }) => embedding).filter(isVector);
  if (vectors.length !== texts.length || vectors.some(({ length }) => length !== vectors[0]?.length))
    throw unreadable();
  return vectors.map((vector) => Float32Array.from(vector));
}

/** Checked by hand, as a schema takes longer over a batch's hundred thousand numbers than the host may stall. */
function isVector(value: unknown): value is number[] {
  return Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);
}
