import type { SearchRequest } from '../corpus.ts';
import { byPath } from '../index/catalog.ts';
import type { IndexedDocument } from '../index/shard.ts';
import type { Postings } from '../index/term-index.ts';
import { termsOf } from '../terms/count-terms.ts';
import { copiesAmong } from './copies.ts';
import { type Evidence, gatherEvidence } from './evidence.ts';
import { namesOf, type SideKind, sideKindOf } from './file-rules.ts';
import type { Query } from './query.ts';
import { WEIGHTS, type Weights } from './weights.ts';

export interface Ranked {
  readonly indexed: IndexedDocument;
  readonly ordinal: number;
  readonly score: number;
  /** They add up to the score. */
  readonly scoreParts: Readonly<Record<string, number>>;
}

export interface RankOptions extends Pick<SearchRequest, 'boosts' | 'limit'> {
  /** Asked before the limit applies, so that a small context in a large workspace is still found. */
  readonly admits: (indexed: IndexedDocument) => boolean;
  readonly weights?: Weights;
}

/** The rules that add or take a share of the score, by name. */
type Shares = Record<string, number>;

/** What the rules make of a document's path. It is worked out once, when a search first reaches the document. */
const profiles = new WeakMap<IndexedDocument, { readonly nameTerms: string[]; readonly side: SideKind | undefined }>();

/** The best passages for a query, best first. */
export function rank(postings: Postings, query: Query, options: RankOptions): Ranked[] {
  const { admits, limit, weights = WEIGHTS } = options;
  const shortlist: { evidence: Evidence; shares: Shares; score: number }[] = [];
  const candidates = gatherEvidence(postings, query, weights)
    .map((evidence) => ({ evidence, base: documentScore(evidence, weights) + bestPassageScore(evidence) }))
    .sort((a, b) => b.base - a.base);
  const isCopy = copiesAmong(() => candidates.map(({ evidence }) => evidence.indexed).filter(admits));
  const mostBoost = options.boosts ? (1 + weights.activeFile) * (1 + weights.citedFile) : 1;
  for (const { evidence, base } of candidates) {
    if (base * mostBoost < (shortlist[limit - 1]?.score ?? 0)) break;
    if (!admits(evidence.indexed)) continue;
    const shares = sharesOf(evidence.indexed, query, options, weights);
    if (isCopy(evidence.indexed) && !query.askedFor.includes('built')) shares.copy = weights.copy - 1;
    const score = base * Object.values(shares).reduce((product, share) => product * (1 + share), 1);
    shortlist.splice(shortlist.findLastIndex((other) => other.score >= score) + 1, 0, { evidence, shares, score });
  }
  const cutoff = shortlist[limit - 1]?.score ?? 0;
  return shortlist
    .filter(({ score }) => score >= cutoff)
    .flatMap(({ evidence, shares }) => passagesOf(evidence, shares, cutoff, limit, weights))
    .sort((a, b) => b.score - a.score || byPath(a.indexed, b.indexed) || a.ordinal - b.ordinal)
    .slice(0, limit);
}

function profileOf(indexed: IndexedDocument): NonNullable<ReturnType<typeof profiles.get>> {
  let profile = profiles.get(indexed);
  if (!profile) {
    profile = { nameTerms: termsOf(namesOf(indexed.path).name), side: sideKindOf(indexed.path) };
    profiles.set(indexed, profile);
  }
  return profile;
}

function fileNameScore({ indexed, fileName, nameTerms, coverage }: Evidence, weights: Weights): number {
  if (nameTerms.length === 0) return fileName;
  const all = profileOf(indexed).nameTerms;
  // The last term of a name with several parts is the name as a whole.
  const parts = all.length > 1 ? all.slice(0, -1) : all;
  const covered = nameTerms.includes(all.at(-1) ?? '')
    ? 1
    : parts.filter((term) => nameTerms.includes(term)).length / parts.length;
  return (
    fileName + weights.wholeFileName * covered ** 2 * Math.sqrt(Math.min(1, fileName / weights.fileName) * coverage)
  );
}

function documentScore(evidence: Evidence, weights: Weights): number {
  return evidence.document + evidence.documentTitles + evidence.folder + fileNameScore(evidence, weights);
}

function passageScore({ passage, title, definition }: Evidence, ordinal: number): number {
  return (passage[ordinal] ?? 0) + (title[ordinal] ?? 0) + (definition[ordinal] ?? 0);
}

function bestPassageScore(evidence: Evidence): number {
  let best = 0;
  for (let ordinal = 0; ordinal < evidence.passage.length; ordinal++) {
    if (evidence.passage[ordinal] || ordinal < evidence.definition.length)
      best = Math.max(best, passageScore(evidence, ordinal));
  }
  return best;
}

function sharesOf(indexed: IndexedDocument, query: Query, { boosts }: RankOptions, weights: Weights): Shares {
  const shares: Shares = {};
  const { side } = profileOf(indexed);
  if (side && !query.askedFor.includes(side)) shares[`${side} file`] = weights.sideFile - 1;
  if (boosts?.activeFile === indexed.file) shares['active file'] = weights.activeFile;
  else if (boosts?.openFiles?.includes(indexed.file)) shares['open file'] = weights.openFile;
  if (boosts?.citedFiles?.includes(indexed.file)) shares['cited before'] = weights.citedFile;
  return shares;
}

/** A document's passages down to the cutoff. One that matches only by its path offers its first. */
function passagesOf(evidence: Evidence, shares: Shares, cutoff: number, limit: number, weights: Weights): Ranked[] {
  const { indexed, passage, title, definition } = evidence;
  const ordinals = [...indexed.lengths.keys()]
    .filter((ordinal) => passageScore(evidence, ordinal) > 0)
    .sort((a, b) => passageScore(evidence, b) - passageScore(evidence, a));
  const best = passageScore(evidence, ordinals[0] ?? 0);
  const ranked: Ranked[] = [];
  for (const ordinal of ordinals.length > 0 ? ordinals.slice(0, limit) : [0]) {
    // A later passage shares in its document's score only as far as it matches like the best one.
    const standing = best > 0 ? passageScore(evidence, ordinal) / best : 1;
    const scoreParts: Record<string, number> = {};
    let score = 0;
    const add = (name: string, value = 0): void => {
      if (value !== 0) scoreParts[name] = value;
      score += value;
    };
    add('passage', passage[ordinal]);
    add('title', (title[ordinal] ?? 0) + evidence.documentTitles * standing);
    add('definition', definition[ordinal]);
    add('document', evidence.document * standing);
    add('file name', fileNameScore(evidence, weights) * standing);
    add('folder', evidence.folder * standing);
    for (const [name, share] of Object.entries(shares)) add(name, score * share);
    if (ranked.length > 0) add('repeat', score * (weights.repeat - 1));
    if (ranked.length > 0 && score < cutoff) break;
    ranked.push({ indexed, ordinal, score, scoreParts });
  }
  return ranked;
}
