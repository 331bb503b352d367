import { formatCount, formatTokens } from '../base/format.ts';
import type { Document } from '../documents/document.ts';
import type { Context } from '../workspace/contexts/context.ts';
import type { Survey } from './corpus.ts';

/** Typical of code and English prose once their lines are numbered. */
const BYTES_PER_TOKEN = 3.5;

export interface ContextSize {
  /** Fits beside the context's name. */
  readonly summary: string;
  readonly explanation: string;
  /** By file, when the context is small enough to have been counted. */
  readonly tokens: ReadonlyMap<string, number>;
}

/** `counted` is for a sum of which part is known. */
export function estimatedTokens(bytes: number, counted = 0): string {
  return `~${formatTokens(counted + bytes / BYTES_PER_TOKEN)}`;
}

/** How large a context is, and what its caps make of that. */
export async function measure(
  context: Context,
  survey: Survey,
  count: (documents: readonly Document[]) => Promise<number[]>,
): Promise<ContextSize> {
  const { documents, documentCount, bytes, partial } = survey;
  const counts = documents?.length ? await count(documents) : [];
  const tokens = new Map(documents?.map(({ file }, index) => [file, counts[index] ?? 0]));
  const total = counts.reduce((sum, each) => sum + each, 0);
  const size = `${documents ? formatTokens(total) : estimatedTokens(bytes)} tokens`;
  const holds = `${formatCount(documentCount, 'document')}, ${size}`;
  const cap = `its cap of ${formatCount(context.tokenCap, 'token')}`;
  const result = (summary: string, explanation: string): ContextSize => ({ summary, explanation, tokens });

  if (partial) return result(`${size} so far`, `${holds} so far. Indexing has not finished.`);
  if (documentCount === 0) return result('empty', 'It holds no file that can be read.');
  if (context.documentCap !== undefined && documentCount > context.documentCap) {
    const limit = `its cap of ${formatCount(context.documentCap, 'document')}`;
    return result(`${size} · searched`, `${holds}. That is over ${limit}, so only some are sent.`);
  }
  return documents && total <= context.tokenCap
    ? result(`${size} · sent whole`, `${holds}. That is within ${cap}, so it is sent whole if the prompt has room.`)
    : result(`${size} · searched`, `${holds}. That is over ${cap}, so it is searched for each question.`);
}
