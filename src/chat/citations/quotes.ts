import { blank, type Region, type Stretch } from './code-regions.ts';
import type { ReferenceGroup } from './references.ts';

export interface Quote {
  readonly text: string;
  /**
   * The answer presents these as the source's own words, so their absence is a misquote. Otherwise they may be a
   * paraphrase or a suggestion, and serve only to correct a line number.
   */
  readonly claimed: boolean;
}

interface Candidate extends Stretch {
  readonly kind: Region['kind'] | 'words';
  readonly text: string;
}

const QUOTED_WORDS =
  /(?<![\p{sc=Latin}\d])"([^"\n]{1,1000})"|“([^”\n]{1,1000})”|„([^“”\n]{1,1000})[“”]|«([^»\n]{1,1000})»|「([^」\n]{1,1000})」/gu;
const SPEECH = /\b(?:says?|said|states?|reads?|quotes?|writes?|notes?|verbatim|according to)\b[^.!?\n]{0,30}\s*$/i;
const SENTENCE_END = /[.!?]\s|[。！？\n]/;
const NOTHING_BUT_PUNCTUATION = /^[\s.,;:。，*_(—–-]*$/;
/** Tells a line of code from a command or a signature, which answers often word in their own way. */
const STATEMENT = /[=;{]|^(?:return|throw|raise|if|for|while|function|def|func|fn|class|import)\s/;
/** A shorter phrase in quotation marks, away from any citation, is usually just a term. */
const MIN_LOOSE_WORDS = 4;

/** The quotations that each group of citations vouches for. */
export function quotesOf(
  answer: string,
  regions: readonly Region[],
  groups: readonly ReferenceGroup[],
): Map<ReferenceGroup, Quote[]> {
  const candidates = candidatesOf(answer, regions, groups);
  const prose = blank(answer, [...candidates, ...groups], 'x');
  const quotes = new Map(groups.map((group): [ReferenceGroup, Quote[]] => [group, []]));
  for (const candidate of candidates) {
    const owner = ownerOf(candidate, prose, groups);
    if (!owner) continue;
    const introduced = SPEECH.test(prose.slice(Math.max(0, candidate.start - 120), candidate.start));
    const quote = judge(candidate, owner.adjacent, introduced);
    if (quote) quotes.get(owner.group)?.push(quote);
  }
  return quotes;
}

function candidatesOf(answer: string, regions: readonly Region[], groups: readonly ReferenceGroup[]): Candidate[] {
  const words = [...blank(answer, [...regions, ...groups], 'x').matchAll(QUOTED_WORDS)].map((match): Candidate => {
    const stretch = { start: match.index, end: match.index + match[0].length };
    return { ...stretch, kind: 'words', text: answer.slice(stretch.start + 1, stretch.end - 1) };
  });
  const containers = [...words, ...groups, ...regions.filter(({ kind }) => kind === 'blockquote')];
  const outermost = regions.filter(
    (region) => !containers.some((other) => other !== region && contains(other, region)),
  );
  return [...words, ...outermost].map((candidate) => {
    // A citation inside a quotation ends it.
    const inside = groups.find((group) => contains(candidate, group));
    const text = inside ? answer.slice(candidate.start, inside.start) : candidate.text;
    const end = inside?.start ?? candidate.end;
    return { ...candidate, end, text: candidate.kind === 'blockquote' ? text.replace(/^[ >]+/gm, '') : text };
  });
}

function contains(outer: Stretch, inner: Stretch): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

function ownerOf(
  quote: Candidate,
  prose: string,
  groups: readonly ReferenceGroup[],
): { group: ReferenceGroup; adjacent: boolean } | undefined {
  const next = groups.find(({ start }) => start >= quote.end);
  const previous = groups.findLast(({ end }) => end <= quote.start);
  const after = prose.slice(quote.end, next?.start);
  const before = prose.slice(previous?.end, quote.start);
  const isBlock = quote.kind === 'code-block' || quote.kind === 'blockquote';
  const leadsIn = previous && !SENTENCE_END.test(before.trimEnd());

  if (previous && leadsIn && isBlock) return { group: previous, adjacent: true };
  if (next && NOTHING_BUT_PUNCTUATION.test(after) && (isBlock || !after.includes('\n')))
    return { group: next, adjacent: true };
  if (previous && leadsIn && /^\s*:\s*$/.test(before)) return { group: previous, adjacent: true };
  if (previous && leadsIn && SPEECH.test(prose.slice(Math.max(0, previous.start - 20), previous.start) + before)) {
    return { group: previous, adjacent: true };
  }
  const endsSentence = isBlock || /[.!?。]$/.test(quote.text) || SENTENCE_END.test(after.replace(/[.!?。]\s*$/, ''));
  return next && !endsSentence ? { group: next, adjacent: false } : undefined;
}

function judge({ kind, text }: Candidate, adjacent: boolean, introduced: boolean): Quote | undefined {
  switch (kind) {
    case 'blockquote':
      return { text, claimed: true };
    case 'code-block':
      return { text, claimed: introduced };
    case 'words':
      return adjacent || introduced || text.split(/\s+/).length >= MIN_LOOSE_WORDS
        ? { text, claimed: true }
        : undefined;
    case 'inline-code': {
      const isLine = /\s/.test(text.trim());
      if (!isLine && !(adjacent && /\(.+\)/.test(text))) return undefined;
      return { text, claimed: isLine && adjacent && (introduced || STATEMENT.test(text)) };
    }
  }
}
