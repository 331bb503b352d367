import type { PassageTable, Postings } from '../index/passage-table.ts';
import { FREQUENCIES, type Mark, tokenOf } from '../index/tokens.ts';
import { frequencyScore, rarity } from './bm25.ts';
import type { Query, QueryName, QueryTerm } from './query.ts';
import type { Weights } from './weights.ts';

/** A word that is nowhere is as rare as can be, yet tells nothing apart. It must not make the others look small. */
const ABSENT_WEIGHT = 0.1;

type ByPassage = 'passage' | 'title' | 'definition';
/** `coverage` is the share of the question that the document's text holds. */
type ByDocument = 'document' | 'documentTitles' | 'fileName' | 'folder' | 'coverage';

/** How the index matches a query, by the numbers of `table`. Each figure is already weighted. */
export interface Evidence extends Readonly<Record<ByPassage | ByDocument, Float64Array>> {
  readonly table: PassageTable;
  /** By document: the terms of its file's name that the question has. */
  readonly nameTerms: Map<number, string[]>;
}

/** The passages that hold any of the forms, a list for each. */
type LookUp = (forms: readonly string[], mark: Mark) => Uint32Array[];

/**
 * Scores every document that matches at all. Rarity is judged over the whole workspace, whatever is searched.
 * The result is valid until the next call.
 */
export function gatherEvidence(postings: Postings, query: Query, weights: Weights): Evidence {
  const evidence = emptyEvidence(postings.table);
  const lookUp: LookUp = (forms, mark) => forms.map((form) => postings.lookUp(tokenOf(form, mark)));
  const matches = query.terms.map((term) => matchTerm(term, lookUp, postings.table));
  const passageMass = matches.reduce((sum, match) => sum + match.passageWorth, 0);
  const documentMass = matches.reduce((sum, match) => sum + match.documentWorth, 0);
  for (const match of matches) {
    const share = match.passageWorth / passageMass;
    for (const { passages, count } of match.lists) scorePassages(evidence, passages, count, share, weights);
    scoreDocuments(evidence, match.counts, share, match.documentWorth / documentMass, weights);
    scoreRoles(evidence, match.term, share, lookUp, weights);
  }
  for (const name of query.names) scoreName(evidence, name, lookUp, weights);
  return evidence;
}

/** On a large index, getting megabytes of new memory for each search takes far longer than clearing the last one's. */
const reusable = new WeakMap<PassageTable, Evidence>();

function emptyEvidence(table: PassageTable): Evidence {
  const evidence = reusable.get(table) ?? newEvidence(table);
  reusable.set(table, evidence);
  for (const scores of Object.values(evidence)) if (scores instanceof Float64Array) scores.fill(0);
  evidence.nameTerms.clear();
  return evidence;
}

function newEvidence(table: PassageTable): Evidence {
  const byPassage = (): Float64Array => new Float64Array(table.owners.length);
  const byDocument = (): Float64Array => new Float64Array(table.documents.length);
  return {
    table,
    passage: byPassage(),
    title: byPassage(),
    definition: byPassage(),
    document: byDocument(),
    documentTitles: byDocument(),
    fileName: byDocument(),
    folder: byDocument(),
    coverage: byDocument(),
    nameTerms: new Map(),
  };
}

function add(scores: Float64Array, at: number, gain: number): void {
  scores[at] = (scores[at] ?? 0) + gain;
}

interface TermMatch {
  readonly term: QueryTerm;
  /** Its weight times its rarity, among passages and among documents. */
  readonly passageWorth: number;
  readonly documentWorth: number;
  /** The passages that hold it, grouped by how often. */
  readonly lists: readonly { readonly passages: Uint32Array; readonly count: number }[];
  /** By document: how often it is there. */
  readonly counts: Float64Array;
}

function matchTerm(term: QueryTerm, lookUp: LookUp, { documents, owners }: PassageTable): TermMatch {
  const lists = FREQUENCIES.flatMap((count, step) => lookUp(term.forms, step).map((passages) => ({ passages, count })));
  const counts = new Float64Array(documents.length);
  let holdingPassages = 0;
  let holdingDocuments = 0;
  for (const { passages, count } of lists) {
    holdingPassages += passages.length;
    for (const passage of passages) {
      const owner = owners[passage] ?? 0;
      if (counts[owner] === 0) holdingDocuments++;
      add(counts, owner, count);
    }
  }
  const weight = term.weight * (holdingPassages > 0 ? 1 : ABSENT_WEIGHT);
  return {
    term,
    passageWorth: weight * rarity(owners.length, holdingPassages),
    documentWorth: weight * rarity(documents.length, holdingDocuments),
    lists,
    counts,
  };
}

function scorePassages(
  evidence: Evidence,
  passages: Uint32Array,
  count: number,
  share: number,
  weights: Weights,
): void {
  const { passageLengths, totalLength } = evidence.table;
  const averageLength = totalLength / passageLengths.length;
  for (const passage of passages) {
    const gain = frequencyScore(count, (passageLengths[passage] ?? 0) / averageLength, weights.passageLength);
    add(evidence.passage, passage, weights.passage * share * gain);
  }
}

function scoreDocuments(
  evidence: Evidence,
  counts: Float64Array,
  share: number,
  documentShare: number,
  weights: Weights,
): void {
  const { documentLengths, totalLength } = evidence.table;
  const averageLength = totalLength / documentLengths.length;
  for (let document = 0; document < counts.length; document++) {
    const count = counts[document];
    if (!count) continue;
    const length = (documentLengths[document] ?? 0) / averageLength;
    const gain = frequencyScore(count, length, weights.documentLength, weights.documentSaturation);
    add(evidence.document, document, weights.document * gain * documentShare);
    add(evidence.coverage, document, share);
  }
}

function scoreRoles(
  evidence: Evidence,
  { forms, prefixes }: QueryTerm,
  share: number,
  lookUp: LookUp,
  weights: Weights,
): void {
  const titles = lookUp(forms, 'title');
  for (const passages of titles) for (const passage of passages) add(evidence.title, passage, weights.title * share);
  for (const document of new Set(ownersOf(evidence, titles)))
    add(evidence.documentTitles, document, weights.documentTitles * share);

  const named = new Set<number>();
  for (const form of [...forms, ...prefixes]) {
    const gain = weights.fileName * share * (forms.includes(form) ? 1 : weights.prefix);
    for (const document of ownersOf(evidence, lookUp([form], 'fileName'))) {
      if (!named.has(document)) add(evidence.fileName, document, gain);
      named.add(document);
      evidence.nameTerms.set(document, [...(evidence.nameTerms.get(document) ?? []), form]);
    }
  }
  for (const document of ownersOf(evidence, lookUp(forms, 'folder')))
    add(evidence.folder, document, weights.folder * share);
}

function scoreName(evidence: Evidence, { key, as, weight }: QueryName, lookUp: LookUp, weights: Weights): void {
  const { definition, fileName } = evidence;
  const worth = weights.definition * weight * (as === 'asked' ? 1 : weights[as]);
  for (const kind of ['type', 'function', 'value'] as const) {
    const gain = worth * (kind === 'type' ? 1 : weights[kind]);
    for (const passages of lookUp([key], kind))
      for (const passage of passages) definition[passage] = Math.max(definition[passage] ?? 0, gain);
  }
  for (const document of ownersOf(evidence, lookUp([key], 'file'))) add(fileName, document, worth * weights.file);
  for (const document of ownersOf(evidence, lookUp([key], 'fileWithExtension'))) add(fileName, document, worth);
}

function ownersOf({ table: { owners } }: Evidence, lists: readonly Uint32Array[]): number[] {
  const documents: number[] = [];
  for (const passages of lists) for (const passage of passages) documents.push(owners[passage] ?? 0);
  return documents;
}
