import { sha256 } from '../../../base/hash.ts';
import type { Reading } from '../../../documents/document.ts';
import { traceText } from '../../../tracing/inspect/trace-text.ts';
import type { Attachment } from '../../../workspace/contexts/scope.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import { fileOfTrace, traceIdOf } from '../../trace-file.ts';

export type Read = (file: string) => Promise<Reading>;

/** Reads each file once, so that every part of a prompt sees the same text of it. */
export function readerOf(dependencies: TurnDependencies): Read {
  const readings = new Map<string, Promise<Reading>>();
  return (file) => {
    const traceId = traceIdOf(file);
    const reading = readings.get(file) ?? (traceId ? readTrace(dependencies, traceId) : dependencies.corpus.read(file));
    readings.set(file, reading);
    return reading;
  };
}

async function readTrace({ traces, corpus }: TurnDependencies, traceId: string): Promise<Reading> {
  const file = fileOfTrace(traceId);
  const path = `trace-${traceId.slice(0, 8)}.txt`;
  const written = traceText(traces, traceId);
  if (written === undefined) return { file, path, refused: 'missing', reason: 'The trace was deleted.' };
  const text = await corpus.mask(written);
  return {
    file,
    path,
    text,
    hash: sha256(text),
    modifiedAt: 0,
    unsaved: false,
    notes: text === written ? [] : ['secrets masked'],
  };
}

export function filesOf(attachment: Attachment): string[] {
  if (attachment.kind === 'trace') return [fileOfTrace(attachment.traceId)];
  return attachment.kind === 'file' ? [attachment.file] : [];
}
