import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../base/log.ts';
import { type FileName, isRefusal } from '../../documents/document.ts';
import { clipLine, type ListedLine } from '../../documents/places/listed-line.ts';
import type { SearchScope } from '../corpus.ts';
import type { Catalog } from '../index/catalog.ts';
import { globMatcher } from '../list.ts';
import { compilePattern, type Pattern, SlowLineError } from './pattern.ts';
import type { Texts } from './texts.ts';

export interface GrepRequest extends SearchScope {
  readonly pattern: string;
  readonly regex: boolean;
  readonly glob?: string;
  /** The page: how many matching lines to pass over, and how many to return. */
  readonly offset: number;
  readonly limit: number;
  /** The files that are not reached in this time are reported as not searched. */
  readonly milliseconds: number;
}

export interface GrepResult {
  readonly lines: readonly ListedLine[];
  /** Of all pages. */
  readonly total: number;
  readonly filesMatched: number;
  readonly filesSearched: number;
  readonly binaryFiles: number;
  /** Files of text that were not searched to their end. */
  readonly unsearched: readonly (FileName & { readonly reason: string })[];
}

/** How long another call to the worker may have to wait for its turn. */
const SLICE_MS = 15;
/** Reading the clock costs as much as matching a few lines. */
const CHARACTERS_BETWEEN_PAUSES = 2000;
const OUT_OF_TIME = 'Time ran out';

/** Every line that matches, in the text that a model could be sent. */
export async function grep(
  texts: Texts,
  catalog: Catalog,
  request: GrepRequest,
  throwIfStopped: () => void,
): Promise<GrepResult> {
  const { offset, limit, glob, milliseconds } = request;
  const pattern = compilePattern(request.pattern, request.regex);
  const [holds, isNamed] = [catalog.holding(request), globMatcher(glob)];
  const deadline = performance.now() + milliseconds;
  let pausedAt = performance.now();
  const pause = (): Promise<void> | undefined =>
    performance.now() - pausedAt < SLICE_MS
      ? undefined
      : nextTurn().then(() => {
          pausedAt = performance.now();
          throwIfStopped();
        });

  const lines: ListedLine[] = [];
  const unsearched: GrepResult['unsearched'][number][] = [];
  let [total, filesMatched, filesSearched, binaryFiles] = [0, 0, 0, 0];
  for (const name of await texts.files(pause)) {
    const { file, path } = name;
    if (!holds(file) || (glob && !isNamed(path.normalize()))) continue;
    const text = pausedAt > deadline ? undefined : (texts.kept(name) ?? (await texts.read(name)));
    if (!text) unsearched.push({ file, path, reason: OUT_OF_TIME });
    else if (isRefusal(text)) {
      if (text.refused === 'binary') binaryFiles++;
      if (text.refused === 'unreadable' || text.refused === 'too-large') unsearched.push(text);
      await pause();
    } else if (!text.isExport || request.files?.includes(file)) {
      const before = total;
      const steps = scan(text.pieces(), pattern, (line, number) => {
        if (total++ < offset || lines.length >= limit) return;
        lines.push({ file, path, line: number(), ...clipLine(line, () => columnIn(line, pattern)) });
      });
      try {
        while (!steps.next().done) {
          const paused = pause();
          if (paused) await paused;
          if (pausedAt > deadline) throw new Error(OUT_OF_TIME);
        }
        filesSearched++;
      } catch (error) {
        steps.return();
        throwIfStopped();
        unsearched.push({ file, path, reason: messageOf(error) });
      }
      if (total > before) filesMatched++;
    }
  }
  return { lines, total, filesMatched, filesSearched, binaryFiles, unsearched };
}

/** Reports each matching line, and yields wherever the work may pause. Lines are counted only when that is needed. */
function* scan(
  pieces: Iterable<string>,
  pattern: Pattern,
  report: (line: string, number: () => number) => void,
): Generator<void, void> {
  let [text, counted, number] = ['', 0, 1];
  function numberAt(offset: number): number {
    for (let at = text.indexOf('\n', counted); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) number++;
    counted = offset;
    return number;
  }

  for (const piece of pieces) {
    numberAt(text.length);
    [text, counted] = [piece, 0];
    let tested = 0;
    for (let at = pattern.candidate(text, 0); at >= 0; ) {
      const start = at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1;
      const lineEnd = text.indexOf('\n', at);
      const end = lineEnd < 0 ? text.length : lineEnd;
      const line = text.slice(start, end);
      if (pattern.test(line)) report(line, () => numberAt(start));
      tested += line.length + 1;
      if (tested > CHARACTERS_BETWEEN_PAUSES) {
        tested = 0;
        yield;
      }
      at = pattern.candidate(text, end + 1);
    }
    yield;
  }
}

function columnIn(line: string, pattern: Pattern): number {
  try {
    return pattern.column(line);
  } catch (error) {
    if (error instanceof SlowLineError) return 0;
    throw error;
  }
}
