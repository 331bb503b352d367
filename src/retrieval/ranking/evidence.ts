import type { IndexedDocument } from '../index/shard.ts';
import type { Postings } from '../index/term-index.ts';
import { FREQUENCIES, type Mark, tokenOf } from '../index/tokens.ts';
import { frequencyScore, rarity } from './bm25.ts';
import type { Query, QueryName, QueryTerm } from './query.ts';
import type { Weights } from './weights.ts';

/** How a document matches a query, each figure already weighted. The lists are by ordinal, and have holes. */
export class Evidence {
  readonly indexed: IndexedDocument;
  readonly passage: number[] = [];
  readonly title: number[] = [];
  readonly definition: number[] = [];
  document = 0;
  documentTitles = 0;
  fileName = 0;
  folder = 0;
  /** The share of the question that the document's text holds. */
  coverage = 0;
  /** The terms of the file's name that the question has. */
  readonly nameTerms: string[] = [];
  /** How often the document holds the term that is being scored. */
  count = 0;

  constructor(indexed: IndexedDocument) {
    this.indexed = indexed;
  }
}

type Visit = (evidence: Evidence, ordinal: number) => void;
type LookUp = (forms: readonly string[], mark: Mark, visit: Visit) => void;

/** Scores every document that matches at all. Rarity is judged over the whole workspace, whatever is searched. */
export function gatherEvidence(postings: Postings, query: Query, weights: Weights): Evidence[] {
  const found = new Map<IndexedDocument, Evidence>();
  const lookUp: LookUp = (forms, mark, visit) => {
    let evidence: Evidence | undefined;
    for (const form of forms) {
      postings.lookUp(tokenOf(form, mark), (indexed, ordinal) => {
        if (evidence?.indexed !== indexed) evidence = found.get(indexed);
        if (!evidence) {
          evidence = new Evidence(indexed);
          found.set(indexed, evidence);
        }
        visit(evidence, ordinal);
      });
    }
  };
  const totals = postings.totals();
  const matches = query.terms.map((term) => matchTerm(term, lookUp, totals, weights));
  const passageMass = matches.reduce((sum, match) => sum + match.passageWorth, 0);
  const documentMass = matches.reduce((sum, match) => sum + match.documentWorth, 0);
  for (const match of matches) match.score(match.passageWorth / passageMass, match.documentWorth / documentMass);
  for (const name of query.names) scoreName(name, lookUp, weights);
  return [...found.values()];
}

interface TermMatch {
  readonly passageWorth: number;
  readonly documentWorth: number;
  /** Adds the term to the evidence, given its shares of the whole query's worth. */
  score(passageShare: number, documentShare: number): void;
}

function matchTerm(
  term: QueryTerm,
  lookUp: LookUp,
  totals: ReturnType<Postings['totals']>,
  weights: Weights,
): TermMatch {
  const { forms, weight } = term;
  const holders: Evidence[] = [];
  const owners: Evidence[] = [];
  const ordinals: number[] = [];
  const counts: number[] = [];
  for (const [step, count] of FREQUENCIES.entries()) {
    lookUp(forms, step, (evidence, ordinal) => {
      if (evidence.count === 0) holders.push(evidence);
      evidence.count += count;
      owners.push(evidence);
      ordinals.push(ordinal);
      counts.push(count);
    });
  }
  const documentCounts = holders.map(({ count }) => count);
  for (const evidence of holders) evidence.count = 0;

  const score = (passageShare: number, documentShare: number): void => {
    const [averagePassage, averageDocument] = [totals.terms / totals.passages, totals.terms / totals.documents];
    owners.forEach(({ passage, indexed }, at) => {
      const ordinal = ordinals[at] ?? 0;
      const length = (indexed.lengths[ordinal] ?? 0) / averagePassage;
      const gain = frequencyScore(counts[at] ?? 0, length, weights.passageLength);
      passage[ordinal] = (passage[ordinal] ?? 0) + weights.passage * passageShare * gain;
    });
    holders.forEach((evidence, at) => {
      const length = evidence.indexed.length / averageDocument;
      evidence.coverage += passageShare;
      evidence.document +=
        weights.document *
        documentShare *
        frequencyScore(documentCounts[at] ?? 0, length, weights.documentLength, weights.documentSaturation);
    });
    scoreRoles(term, passageShare, lookUp, weights);
  };
  // A word that is nowhere tells nothing apart, and must not make the others look small.
  const present = owners.length > 0 ? weight : weight / 10;
  return {
    passageWorth: present * rarity(totals.passages, owners.length),
    documentWorth: present * rarity(totals.documents, holders.length),
    score,
  };
}

function scoreRoles({ forms, prefixes }: QueryTerm, share: number, lookUp: LookUp, weights: Weights): void {
  const titled = new Set<Evidence>();
  lookUp(forms, 'title', (evidence, ordinal) => {
    evidence.title[ordinal] = (evidence.title[ordinal] ?? 0) + weights.title * share;
    titled.add(evidence);
  });
  for (const evidence of titled) evidence.documentTitles += weights.documentTitles * share;
  const named = new Set<Evidence>();
  for (const form of [...forms, ...prefixes]) {
    lookUp([form], 'fileName', (evidence) => {
      if (!named.has(evidence))
        evidence.fileName += weights.fileName * share * (forms.includes(form) ? 1 : weights.prefix);
      named.add(evidence);
      evidence.nameTerms.push(form);
    });
  }
  lookUp(forms, 'folder', (evidence) => {
    evidence.folder += weights.folder * share;
  });
}

function scoreName({ key, as, weight }: QueryName, lookUp: LookUp, weights: Weights): void {
  const worth = weights.definition * weight * (as === 'asked' ? 1 : weights[as]);
  for (const kind of ['type', 'function', 'value'] as const) {
    const gain = worth * (kind === 'type' ? 1 : weights[kind]);
    const best = new Map<Evidence, number[]>();
    lookUp([key], kind, (evidence, ordinal) => best.set(evidence, [...(best.get(evidence) ?? []), ordinal]));
    for (const [{ definition }, ordinals] of best) {
      for (const ordinal of ordinals) definition[ordinal] = Math.max(definition[ordinal] ?? 0, gain);
    }
  }
  lookUp([key], 'file', (evidence) => {
    evidence.fileName += worth * weights.file;
  });
}
