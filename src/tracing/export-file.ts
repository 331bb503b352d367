import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Traces } from './traces.ts';

/** Opens every request, so that an export is never taken for a document. Readers of OTLP pass over unknown fields. */
const MARK = { groundworkExport: 'traces' };

/**
 * Writes OTLP JSON, or one request a line when the name ends in `.jsonl`, and returns the file's size. A file that was
 * there is replaced only once the new one is whole.
 */
export async function exportFile(traces: Traces, traceIds: readonly string[], file: string): Promise<number> {
  const draft = `${file}.${process.pid}.partial`;
  try {
    const pieces = /\.(jsonl|ndjson)$/i.test(file) ? asLines(traces, traceIds) : asOneRequest(traces, traceIds);
    await pipeline(pieces, createWriteStream(draft));
    await rename(draft, file);
    return (await stat(file)).size;
  } finally {
    await rm(draft, { force: true });
  }
}

function* asLines(traces: Traces, traceIds: readonly string[]): Generator<string> {
  for (const traceId of traceIds) {
    const request = traces.otlp(traceId);
    if (request) yield `${JSON.stringify({ ...MARK, ...request })}\n`;
  }
}

function* asOneRequest(traces: Traces, traceIds: readonly string[]): Generator<string> {
  let separator = '';
  yield `${JSON.stringify(MARK).slice(0, -1)},"resourceSpans":[`;
  for (const traceId of traceIds) {
    for (const batch of traces.otlp(traceId)?.resourceSpans ?? []) {
      yield `${separator}\n  ${JSON.stringify(batch)}`;
      separator = ',';
    }
  }
  yield '\n]}\n';
}
