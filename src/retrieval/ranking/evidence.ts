import type { IndexedDocument, Totals } from '../index/shard.ts';
import type { Postings } from '../index/term-index.ts';
import { FREQUENCIES, type Mark, tokenOf } from '../index/tokens.ts';
import { frequencyScore, rarity } from './bm25.ts';
import type { Query, QueryName, QueryTerm } from './query.ts';
import type { Weights } from './weights.ts';

/** A word that is nowhere is as rare as can be, yet tells nothing apart. It must not make the others look small. */
const ABSENT_WEIGHT = 0.1;

/** How a document matches a query, each figure already weighted. The lists are by ordinal, and most have holes. */
export class Evidence {
  readonly indexed: IndexedDocument;
  readonly passage: number[];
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
    this.passage = new Array(indexed.lengths.length).fill(0);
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
  const matches = query.terms.map((term) => matchTerm(term, lookUp, totals));
  const passageMass = matches.reduce((sum, match) => sum + match.passageWorth, 0);
  const documentMass = matches.reduce((sum, match) => sum + match.documentWorth, 0);
  for (const match of matches) {
    const share = match.passageWorth / passageMass;
    scorePassages(match, share, totals, weights);
    for (const [evidence, count] of match.documents) {
      const length = (evidence.indexed.length * totals.documents) / totals.terms;
      const gain = frequencyScore(count, length, weights.documentLength, weights.documentSaturation);
      evidence.document += (weights.document * gain * match.documentWorth) / documentMass;
      evidence.coverage += share;
    }
    scoreRoles(match.term, share, lookUp, weights);
  }
  for (const name of query.names) scoreName(name, lookUp, weights);
  return [...found.values()];
}

interface TermMatch {
  readonly term: QueryTerm;
  /** Its weight times its rarity, among passages and among documents. */
  readonly passageWorth: number;
  readonly documentWorth: number;
  /** The passages that hold it, as three lists of one length. */
  readonly owners: readonly Evidence[];
  readonly ordinals: readonly number[];
  readonly counts: readonly number[];
  readonly documents: readonly (readonly [Evidence, count: number])[];
}

function matchTerm(term: QueryTerm, lookUp: LookUp, totals: Totals): TermMatch {
  const holders: Evidence[] = [];
  const owners: Evidence[] = [];
  const ordinals: number[] = [];
  const counts: number[] = [];
  for (const [step, count] of FREQUENCIES.entries()) {
    lookUp(term.forms, step, (evidence, ordinal) => {
      if (evidence.count === 0) holders.push(evidence);
      evidence.count += count;
      owners.push(evidence);
      ordinals.push(ordinal);
      counts.push(count);
    });
  }
  const documents = holders.map((evidence) => [evidence, evidence.count] as const);
  for (const evidence of holders) evidence.count = 0;
  const weight = term.weight * (owners.length > 0 ? 1 : ABSENT_WEIGHT);
  const passageWorth = weight * rarity(totals.passages, owners.length);
  return {
    term,
    passageWorth,
    documentWorth: weight * rarity(totals.documents, holders.length),
    owners,
    ordinals,
    counts,
    documents,
  };
}

function scorePassages({ owners, ordinals, counts }: TermMatch, share: number, totals: Totals, weights: Weights): void {
  const averageLength = totals.terms / totals.passages;
  owners.forEach(({ passage, indexed }, at) => {
    const ordinal = ordinals[at] ?? 0;
    const gain = frequencyScore(
      counts[at] ?? 0,
      (indexed.lengths[ordinal] ?? 0) / averageLength,
      weights.passageLength,
    );
    passage[ordinal] = (passage[ordinal] ?? 0) + weights.passage * share * gain;
  });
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
    lookUp([key], kind, ({ definition }, ordinal) => {
      definition[ordinal] = Math.max(definition[ordinal] ?? 0, gain);
    });
  }
  lookUp([key], 'file', (evidence) => {
    evidence.fileName += worth * weights.file;
  });
  lookUp([key], 'fileWithExtension', (evidence) => {
    evidence.fileName += worth;
  });
}
