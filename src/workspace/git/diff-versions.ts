import { lstatSync } from 'node:fs';
import { basename } from 'node:path';
import { diffArrays } from 'diff';
import { type Document, isRefusal, type Reading, type Refusal } from '../../documents/document.ts';
import { generatedByContent, unindexable } from '../gate/file-kinds.ts';
import type { Gate } from '../gate/gate.ts';

/** A file as a commit holds it, or without `bytes` as the workspace does. */
export interface Version {
  readonly file: string;
  readonly bytes?: Uint8Array;
}

export interface DiffRequest {
  readonly before?: Version;
  readonly after?: Version;
  /** How many unchanged lines to keep around each change. */
  readonly context: number;
  /** A lock file's changes are long and say little, so they are given only when it was asked for by name. */
  readonly withGenerated: boolean;
}

/** A line with its number on each side that has it. */
interface DiffLine {
  readonly before?: number;
  readonly after?: number;
  readonly text: string;
}

export interface Diff {
  readonly lines: readonly DiffLine[];
  /** The newer side has no such file. */
  readonly isDeleted: boolean;
  readonly unsaved: boolean;
}

/** Finding the shortest diff takes the square of this in steps. Beyond it, a file counts as rewritten. */
const MAX_EDITS = 2000;

/** Compares two texts that have each passed the gate whole: a patch alone lacks what shows a line to be a secret. */
export async function diffVersions(gate: Gate, request: DiffRequest): Promise<Diff | Refusal> {
  const sides: (Document | undefined)[] = [];
  for (const version of [request.before, request.after]) {
    const reading = version && (await read(gate, version));
    if (reading && isRefusal(reading)) return reading;
    if (reading) {
      const { file, path, text, isExport } = reading;
      const judged = isExport || !request.withGenerated;
      const objection = judged && (generatedByContent(path, text) ?? unindexable(basename(file), text.length));
      if (objection) return { file, path, ...objection };
    }
    sides.push(reading);
  }
  const [before, after] = sides;
  const lines = near(compare(linesOf(before), linesOf(after)), request.context);
  return { lines, isDeleted: !after, unsaved: after?.unsaved ?? false };
}

async function read(gate: Gate, { file, bytes }: Version): Promise<Reading | undefined> {
  if (bytes) return gate.readVersion(file, bytes);
  const reading = await gate.read(file);
  if (isRefusal(reading)) return reading.refused === 'missing' ? undefined : reading;
  const isLink = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? { file, path: reading.path, refused: 'link', reason: 'A link' } : reading;
}

function linesOf(document: Document | undefined): string[] {
  return document?.text ? document.text.replace(/\n$/, '').split('\n') : [];
}

function compare(old: readonly string[], now: readonly string[]): DiffLine[] {
  const shortest = Math.min(old.length, now.length);
  let [head, tail] = [0, 0];
  while (head < shortest && old[head] === now[head]) head++;
  while (head + tail < shortest && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const [removed, added] = [old.slice(head, old.length - tail), now.slice(head, now.length - tail)];
  const edits = removed.length > 0 && added.length > 0 && diffArrays(removed, added, { maxEditLength: MAX_EDITS });
  const parts: { value: string[]; added?: boolean; removed?: boolean }[] = [
    { value: now.slice(0, head) },
    ...(edits || [
      { value: removed, removed: true },
      { value: added, added: true },
    ]),
    { value: now.slice(now.length - tail) },
  ];
  let [before, after] = [0, 0];
  return parts.flatMap((part) =>
    part.value.map((text) => ({
      before: part.added ? undefined : ++before,
      after: part.removed ? undefined : ++after,
      text,
    })),
  );
}

function near(lines: readonly DiffLine[], context: number): readonly DiffLine[] {
  if (context === Infinity) return lines;
  const isKept = new Uint8Array(lines.length);
  for (const [index, { before, after }] of lines.entries())
    if (!before || !after) isKept.fill(1, Math.max(0, index - context), index + context + 1);
  return lines.filter((_, index) => isKept[index]);
}
