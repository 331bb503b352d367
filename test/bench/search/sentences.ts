/** Questions in whole sentences, each labelled with the lines that answer it. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { LedgerRow } from '../../../src/prompt/ledger/ledger.ts';
import { pypiSource } from '../corpora.ts';
import type { Found, Lines } from './engines.ts';
import { readRecords } from './questions.ts';

export interface SentenceSet {
  readonly name: string;
  readonly folder: string;
  /** `evidence` is in the order that the reference answer cites it. */
  readonly questions: { readonly query: string; readonly evidence: Lines[] }[];
}

const VERSIONS = { flask: '3.1.1', pytest: '8.4.1', sqlfluff: '3.4.2' };
/** About 4,000 tokens. */
const CHARACTERS = 16_000;

/** A question is dropped when the package lacks its first symbol. */
export function sentenceSets(data: string): SentenceSet[] {
  return Object.entries(VERSIONS).map(([name, version]) => {
    const folder = pypiSource(name, version);
    const records = readRecords(join(data, `${name}.jsonl`));
    const symbols = records.flatMap(({ evidence }) => evidence);
    const script = join(import.meta.dirname, 'symbol-lines.py');
    const ranges = JSON.parse(
      execFileSync('python3', [script], { cwd: folder, input: JSON.stringify(symbols), encoding: 'utf8' }),
    );
    const linesOf = (symbol): Lines[] => {
      const range = ranges[symbols.indexOf(symbol)];
      return range ? [{ path: symbol.path, startLine: range[0], endLine: range[1] }] : [];
    };
    const questions = records
      .filter(({ evidence }) => linesOf(evidence[0]).length > 0)
      .map(({ question, evidence }) => ({ query: question, evidence: evidence.flatMap(linesOf) }));
    return { name, folder, questions };
  });
}

/** The best passages, until the next would not fit. */
export function withinBudget(passages: readonly Found[]): Found[] {
  let total = 0;
  return passages.filter(({ characters }) => {
    total += characters;
    return total <= CHARACTERS;
  });
}

export function overlaps(passages: readonly Lines[], wanted: Lines): boolean {
  return passages.some(
    ({ path, startLine, endLine }) =>
      path === wanted.path && startLine <= wanted.endLine && endLine >= wanted.startLine,
  );
}

/** The share of the labelled lines that the passages hold. */
export function lineRecall(passages: readonly Lines[], evidence: readonly Lines[]): number {
  const lines = evidence.flatMap(({ path, startLine, endLine }) =>
    Array.from({ length: endLine - startLine + 1 }, (_, at) => ({
      path,
      startLine: startLine + at,
      endLine: startLine + at,
    })),
  );
  return lines.filter((line) => overlaps(passages, line)).length / lines.length;
}

export function linesSent(ledger: readonly LedgerRow[]): Lines[] {
  return ledger.flatMap(({ path, outcome, ranges }) => {
    if (outcome === 'whole') return [{ path, startLine: 1, endLine: Number.POSITIVE_INFINITY }];
    return outcome === 'excerpt' ? ranges.map((range) => ({ path, ...range })) : [];
  });
}
