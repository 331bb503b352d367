import type { SpanBody, Value } from '../../span-record.ts';
import type { ChunkWriter } from './chunk-writer.ts';
import { cutIntoChunks } from './cut.ts';

/** A body that fits a database page with its row is not worth hashing and compressing. */
const MAX_INLINE_CHARACTERS = 3500;

/** The two columns that hold a span's body. */
export interface StoredBody {
  /** JSON of the body, with null for each long text. Itself null when even that is long. */
  readonly body: string | null;
  /** JSON of `Parts`; null when there are none. */
  readonly parts: string | null;
}

/** The chunks of each long text by its attribute's key, and under a null key those of the rest of the body. */
type Parts = [key: string | null, chunks: number[]][];

/** Attributes of `longText` characters or more are stored by hash. */
export function storeBody(writer: ChunkWriter, body: SpanBody, longText: number): StoredBody {
  const parts: Parts = [];
  const keep = (text: string): number[] => cutIntoChunks(Buffer.from(text)).map((chunk) => writer.keep(chunk));
  let rest: Record<string, Value> | undefined;
  for (const key in body.attributes) {
    const value = body.attributes[key];
    // Half a surrogate pair survives in JSON, but not in UTF-8.
    if (typeof value !== 'string' || value.length < longText || !value.isWellFormed()) continue;
    parts.push([key, keep(value)]);
    rest ??= { ...body.attributes };
    rest[key] = null;
  }
  const json = JSON.stringify(rest ? { ...body, attributes: rest } : body);
  const inline = json.length <= MAX_INLINE_CHARACTERS;
  if (!inline) parts.push([null, keep(json)]);
  return { body: inline ? json : null, parts: parts.length > 0 ? JSON.stringify(parts) : null };
}

export function loadBody(stored: StoredBody, textOf: (chunks: readonly number[]) => string): SpanBody {
  const parts = partsOf(stored);
  const body = JSON.parse(stored.body ?? textOf(parts.find(([key]) => key === null)?.[1] ?? []));
  for (const [key, chunks] of parts) if (key !== null) body.attributes[key] = textOf(chunks);
  return body;
}

export function chunksOf(stored: Pick<StoredBody, 'parts'>): number[] {
  return partsOf(stored).flatMap(([, chunks]) => chunks);
}

const partsOf = ({ parts }: Pick<StoredBody, 'parts'>): Parts => JSON.parse(parts ?? '[]');
