import type { Dialect, Field, RecordedSpan, Source } from '../dialect.ts';
import { genAi } from '../gen-ai.ts';
import { googleAdk } from '../google-adk.ts';
import { langfuse } from '../langfuse.ts';
import { logfire } from '../logfire.ts';
import { openInference } from '../openinference.ts';
import { openLlmetry } from '../openllmetry.ts';
import { vercelAi } from '../vercel-ai.ts';
import { listOf, numberOf, textOf } from './fields.ts';

/** In the order in which they are asked. Google's kit corrects a count of GenAI's, so it goes before it. */
export const DIALECTS: readonly Dialect[] = [googleAdk, genAi, openInference, openLlmetry, vercelAi, logfire, langfuse];

const sources = new Map<Field, readonly Source[]>();

export function sourcesOf(field: Field): readonly Source[] {
  let known = sources.get(field);
  if (!known) {
    known = DIALECTS.flatMap((dialect) => dialect[field] ?? []);
    sources.set(field, known);
  }
  return known;
}

/** The first value of the field that `accept` makes something of. */
export function find<T>(span: RecordedSpan, field: Field, accept: (value: unknown) => T | undefined): T | undefined {
  for (const source of sourcesOf(field)) {
    const value = typeof source === 'string' ? span.attributes[source] : source(span);
    if (value === undefined || value === null || value === '' || value === false) continue;
    const accepted = accept(value);
    if (accepted !== undefined) return accepted;
  }
  return undefined;
}

/** A structure is given as JSON. */
export function findText(span: RecordedSpan, field: Field): string | undefined {
  return find(span, field, textOf);
}

export function findName(span: RecordedSpan, field: Field): string | undefined {
  return find(span, field, (value) =>
    typeof value === 'string' || typeof value === 'number' ? `${value}` : undefined,
  );
}

export function findAmount(span: RecordedSpan, field: Field): number | undefined {
  return find(span, field, amountOf);
}

/** Libraries often write two dialects side by side, so only the first list that has items is read. */
export function findList(span: RecordedSpan, field: Field): readonly unknown[] {
  const filled = (list: readonly unknown[]): readonly unknown[] | undefined => (list.length > 0 ? list : undefined);
  return find(span, field, (value) => filled(listOf(value))) ?? [];
}

/** Some exporters write numbers as strings. One that makes no sense as a count or a cost is absent, never zero. */
export function amountOf(value: unknown): number | undefined {
  const amount = numberOf(value);
  return amount !== undefined && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : undefined;
}
