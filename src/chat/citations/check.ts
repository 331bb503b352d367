import type { LineRange } from '../../documents/document.ts';
import { describeRanges, mergeRanges, overlaps } from '../../documents/ranges.ts';
import { holdsText, type Source, sliceLines } from '../../prompt/source.ts';
import type { Citation } from '../turn.ts';
import { regionsOf } from './code-regions.ts';
import { hasWords, quoteFinder } from './find-quote.ts';
import { type Quote, quotesOf } from './quotes.ts';
import { type Reference, referencesIn } from './references.ts';

/** A hover shows no more than this, and a turn should not store a whole file for each citation of it. */
const MAX_PASSAGE_CHARACTERS = 8000;

export interface Evidence {
  /** What the request held. */
  readonly sources: readonly Source[];
  /** Whether the workspace has a file at exactly this path. */
  exists(path: string): boolean;
  /** The path by which a file is cited, when it was written in full or with the one folder's name in front. */
  shorten(path: string): string | undefined;
  /** The value that a pointer names, when one of these sources of a JSON document held it. */
  findValue(pointer: string, sources: readonly Source[]): Promise<Source | undefined>;
}

type Verdict = Pick<Citation, 'state' | 'explanation'> & { readonly passage?: Source };

/** Where a source holds a quote. */
interface Place {
  readonly source: Source;
  readonly range: LineRange;
}

/** Checks each citation against the text that the request held. It does not check that the claim is true. */
export async function checkCitations(answer: string, evidence: Evidence): Promise<Citation[]> {
  const byPath = Map.groupBy(evidence.sources, ({ path }) => path.normalize());
  const sourcesOf = (path: string): readonly Source[] => resolve(path, byPath, evidence);
  const findQuote = quoteFinder();
  const placesOf = ({ text }: Quote, sources: readonly Source[]): Place[] =>
    sources.flatMap((source) => findQuote(text, source).map((range) => ({ source, range })));
  const regions = regionsOf(answer);
  const groups = referencesIn(answer, regions, (path) => byPath.has(path.normalize()));

  const citations: Citation[] = [];
  for (const [group, allQuotes] of quotesOf(answer, regions, groups)) {
    const quotes = allQuotes.filter(({ text }) => hasWords(text));
    const held = group.references.flatMap(({ path }) => quotable(sourcesOf(path)));
    const missing = quotes.find((quote) => quote.claimed && placesOf(quote, held).length === 0);
    for (const reference of group.references) {
      const sources = sourcesOf(reference.path);
      const located = await locate(reference, sources, evidence);
      const places = quotes.flatMap((quote) => placesOf(quote, quotable(sources).filter(holdsText)));
      const verdict =
        missing && located.passage
          ? misquoted(located.passage, missing)
          : (corrected(reference, group.references, located, places) ?? located);
      citations.push(citationOf(reference, verdict));
    }
  }
  return citations;
}

/** A path may be shortened to its end when that names one sent file and no other file of the workspace. */
function resolve(
  written: string,
  byPath: ReadonlyMap<string, readonly Source[]>,
  evidence: Evidence,
): readonly Source[] {
  const path = written
    .normalize()
    .replace(/\\(?=[_*[\]])/g, '')
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '');
  const spellings = [written, path, percentDecoded(path), evidence.shorten(written)];
  const exact = spellings.map((spelling) => spelling && byPath.get(spelling.normalize())).find(Boolean);
  if (exact) return exact;
  const [only, another] = [...byPath].filter(([sent]) => sent.endsWith(`/${path}`));
  return only && !another && !evidence.exists(path) ? only[1] : [];
}

/** As a link's target and a pointer in a fragment are by the standard, though seldom by models. */
function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** All that was sent of one file: its sources, their headers, and neighbours joined, as a quote can run across them. */
function quotable(sources: readonly Source[]): Source[] {
  const texts = sources.filter(holdsText);
  const joined = texts.length > 1 ? mergeRanges(texts).flatMap((range) => linesFrom(texts, range) ?? []) : [];
  // A header stands for no line of its passage, so like a summary it can be quoted but not linked to.
  const headers = sources.flatMap((source): Source[] =>
    source.header ? [{ ...source, form: 'outline', text: source.header }] : [],
  );
  return [...sources, ...joined, ...headers];
}

async function locate({ locator }: Reference, sources: readonly Source[], evidence: Evidence): Promise<Verdict> {
  const texts = sources.filter(holdsText);
  if (sources.length === 0) return { state: 'not-sent', explanation: 'The model was given no file at this path.' };
  if (texts.length === 0) return { state: 'not-sent', explanation: 'The model was given only a summary of this file.' };
  if ('pointer' in locator) {
    const { pointer } = locator;
    const passage =
      (await evidence.findValue(pointer, texts)) ??
      (pointer.includes('%') ? await evidence.findValue(percentDecoded(pointer), texts) : undefined);
    return passage
      ? { state: 'sent', explanation: 'This value was sent to the model.', passage }
      : { state: 'not-sent', explanation: 'What the model was given of this file holds no such value.' };
  }
  const passage = linesFrom(texts, locator.range);
  return passage
    ? { state: 'sent', explanation: 'These lines were sent to the model.', passage }
    : { state: 'not-sent', explanation: `Of this file, the model was given only ${describeRanges(texts)}.` };
}

/** The lines of a range, joined from the sources that held them, or `undefined` unless every one was sent. */
function linesFrom(sources: readonly Source[], range: LineRange): Source | undefined {
  if (!mergeRanges(sources).some((sent) => sent.startLine <= range.startLine && range.endLine <= sent.endLine))
    return undefined;
  let joined: Source | undefined;
  for (const source of sources.toSorted((a, b) => a.startLine - b.startLine)) {
    const piece = sliceLines(source, {
      startLine: joined ? joined.endLine + 1 : range.startLine,
      endLine: range.endLine,
    });
    if (piece) joined = joined ? { ...joined, endLine: piece.endLine, text: `${joined.text}\n${piece.text}` } : piece;
  }
  return joined;
}

function misquoted(passage: Source, { text }: Quote): Verdict {
  const words = text.trim().replace(/\s+/g, ' ');
  const shown = words.length > 80 ? `${words.slice(0, 80)}…` : words;
  return { state: 'misquoted', explanation: `The words “${shown}” are not in what was sent of this file.`, passage };
}

/** Moves a citation to the lines that it quotes, when no citation of its group points at them. */
function corrected(
  { locator, path }: Reference,
  group: readonly Reference[],
  located: Verdict,
  places: readonly Place[],
): Verdict | undefined {
  if (!('range' in locator)) return undefined;
  const cited = group.flatMap((other) =>
    other.path === path && 'range' in other.locator ? [other.locator.range] : [],
  );
  const pointedAt = places.some(({ range }) => cited.some((each) => overlaps(each, range)));
  if (pointedAt && (located.passage || cited.length > 1)) return undefined;

  const distance = ({ range }: Place): number => Math.abs(range.startLine - locator.range.startLine);
  const [nearest] = places.toSorted((a, b) => distance(a) - distance(b));
  if (!nearest) return undefined;
  const explanation = `The quoted words were sent, at ${describeRanges([nearest.range])}. The link goes there.`;
  return { state: 'sent', explanation, passage: sliceLines(nearest.source, nearest.range) };
}

function citationOf({ text, start, end }: Reference, { state, explanation, passage }: Verdict): Citation {
  if (!passage) return { text, start, end, state, explanation };
  const { file, path, startLine, endLine, pointer } = passage;
  const target = { file, path, startLine, endLine, pointer, text: passage.text.slice(0, MAX_PASSAGE_CHARACTERS) };
  return { text, start, end, state, explanation, target };
}
