/** The labelled questions, each set with a folder that holds its documents as files. */
import { cpSync, globSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached, debianPackage, npmPackage } from '../corpora.ts';
import { LIMIT } from './engines.ts';

export interface Question {
  readonly query: string;
  readonly earlier?: string[];
  /** Paths in the set's folder. */
  readonly relevant: string[];
}

export interface QuestionSet {
  readonly name: string;
  readonly folder: string;
  readonly questions: Question[];
}

const PYTHON = 'usr/lib/python3/dist-packages';
const GO = 'usr/share/gocode/src/github.com';
const REPOSITORIES: Record<string, [fetch: (name: string) => string, name: string, folder: string]> = {
  express: [npmPackage, 'express@5.2.1', 'lib'],
  redux: [npmPackage, 'redux@5.0.1', 'src'],
  zod: [npmPackage, 'zod@4.3.6', 'src'],
  trpc: [npmPackage, '@trpc/server@11.16.0', 'src'],
  axios: [npmPackage, 'axios@1.15.0', 'lib'],
  requests: [debianPackage, 'python3-requests', `${PYTHON}/requests`],
  click: [debianPackage, 'python3-click', `${PYTHON}/click`],
  gin: [debianPackage, 'golang-github-gin-gonic-gin-dev', `${GO}/gin-gonic/gin`],
  chi: [debianPackage, 'golang-github-go-chi-chi-dev', `${GO}/go-chi/chi`],
  monolog: [debianPackage, 'php-monolog', 'usr/share/php/Monolog'],
  rack: [debianPackage, 'ruby-rack', '**/lib/rack'],
};

export function readRecords(file: string) {
  return readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** A copy of a package's code files alone, as the published method has it. */
export function codeFilesOf(name: string, unpacked: () => string, folderGlob: string, extensions: string): string {
  return cached(`code-${name}`, (draft) => {
    const root = unpacked();
    const source = join(root, globSync(folderGlob, { cwd: root })[0] ?? folderGlob);
    for (const path of globSync(`**/*.{${extensions},}`, { cwd: source })) {
      if (statSync(join(source, path), { throwIfNoEntry: false })?.isFile()) {
        cpSync(join(source, path), join(draft, path), { dereference: true });
      }
    }
  });
}

export function codeSets(data: string): QuestionSet[] {
  return Object.entries(REPOSITORIES).map(([name, [fetch, spec, folder]]) => ({
    name,
    folder: codeFilesOf(name, () => fetch(spec), folder, 'js,ts,py,go,php,rb'),
    questions: readRecords(join(data, `${name}.jsonl`)).map(({ query, relevant, secondary }) => ({
      query,
      relevant: [...relevant, ...secondary],
    })),
  }));
}

/** The npm packages as they unpack, where bundles, compiled copies and manuals compete with the source. */
export function wholePackageSets(data: string): QuestionSet[] {
  return codeSets(data).flatMap(({ name, questions }) => {
    const [fetch, spec, folder] = REPOSITORIES[name];
    if (fetch !== npmPackage) return [];
    const inPackage = ({ query, relevant }: Question) => ({
      query,
      relevant: relevant.map((path) => `${folder}/${path}`),
    });
    return [{ name, folder: npmPackage(spec), questions: questions.map(inPackage) }];
  });
}

/** Files are named by number, so that no name gives an answer away. */
function asFiles(name: string, data: string) {
  const records = readRecords(join(data, 'corpus.jsonl'));
  const paths = new Map(records.map(({ _id }, index) => [_id, `d${index + 1_000_000}.txt`]));
  const folder = cached(`prose-${name.replaceAll(' ', '-')}`, (draft) => {
    for (const { _id, title, text } of records) writeFileSync(join(draft, paths.get(_id)), `${title}\n${text}`.trim());
  });
  return { folder, paths };
}

/** A set in the layout of BEIR. */
export function proseSet(name: string, data: string, part = 'test'): QuestionSet {
  const { folder, paths } = asFiles(name, data);
  const queries = new Map(readRecords(join(data, 'queries.jsonl')).map(({ _id, text }) => [_id, text]));
  const labels = readFileSync(join(data, 'qrels', `${part}.tsv`), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((row) => row.split('\t'));
  const questions = [...Map.groupBy(labels, ([id]) => id)].map(([id, rows]) => ({
    query: queries.get(id),
    relevant: rows.map(([, document]) => paths.get(document)),
  }));
  return { name, folder, questions };
}

export function followUpSet(data: string): QuestionSet {
  const { folder, paths } = asFiles('mtrag', data);
  const questions = readRecords(join(data, 'human.jsonl'))
    .filter(({ turn }) => turn > 1)
    .map(({ text, previous_questions, relevant }) => ({
      query: text,
      earlier: previous_questions,
      relevant: relevant.map((id: string) => paths.get(id)),
    }));
  return { name: 'follow-ups', folder, questions };
}

/** NDCG@10. A file gains at the rank of its first passage, and its later passages use up ranks. */
export function ndcg(paths: readonly string[], relevant: readonly string[]): number {
  const gain = (rank: number) => 1 / Math.log2(rank + 2);
  const wanted = [...new Set(relevant)];
  const ranks = wanted.map((path) => paths.slice(0, LIMIT).indexOf(path)).filter((rank) => rank >= 0);
  return sum(ranks.map(gain)) / sum(wanted.slice(0, LIMIT).map((_, rank) => gain(rank)));
}

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}
