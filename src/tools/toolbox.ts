import * as z from 'zod/mini';
import { formatCount } from '../base/format.ts';
import { isRefusal } from '../documents/document.ts';
import { mergeRanges } from '../documents/ranges.ts';
import type { ToolSchema } from '../models/model.ts';
import { excerptSource, type Source, sliceLines, wholeSource } from '../prompt/source.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import { searchable } from '../workspace/contexts/scope.ts';
import type { Problem } from '../workspace/workspace.ts';
import { describeProblems } from './problems.ts';
import { defineTool, readAllowed, type Tool, ToolError } from './tool.ts';

// Each result is kept to a few thousand tokens, so that one call does not use up the turn's room.
const SEARCH_HITS = 6;
const READ_LINES = 300;
const LISTED_FILES = 200;
const LISTED_PROBLEMS = 50;
const PROBLEM_LINE_CHARACTERS = 400;

const path = z.string().check(z.minLength(1));
const line = z.optional(z.int().check(z.minimum(1)));

const search = defineTool({
  name: 'search',
  description: 'Find passages in the workspace by keywords or identifiers.',
  arguments: z.strictObject({ query: z.string().check(z.minLength(1)) }),
  summary: ({ query }) => `Search for “${query}”`,
  async run({ query }, { corpus, scope }) {
    const { hits, partial } = await corpus.search({ ...searchable(scope), query, limit: SEARCH_HITS });
    const notes = [hits.length === 0 && 'No passage matches.', partial && 'The index is still partial.'].filter(
      Boolean,
    );
    return {
      text: notes.join(' ') || undefined,
      sources: hits.map((hit) => excerptSource(hit, hit.notes)),
    };
  },
});

const readFile = defineTool({
  name: 'read_file',
  description: `Read up to ${READ_LINES} lines of a file.`,
  arguments: z.strictObject({ path, startLine: line, endLine: line }),
  summary: (given) =>
    `Read ${given.path}${given.startLine || given.endLine ? `:${given.startLine ?? 1}-${given.endLine ?? ''}` : ''}`,
  async run({ path, startLine = 1, endLine = Number.POSITIVE_INFINITY }, context) {
    if (endLine < startLine) throw new ToolError('endLine is before startLine.');
    const whole = wholeSource(await readAllowed(path, context));
    const length = `${whole.path} has ${formatCount(whole.endLine, 'line')}.`;
    const source = sliceLines(whole, { startLine, endLine: Math.min(endLine, startLine + READ_LINES - 1) });
    if (!source) throw new ToolError(length);
    return { text: source === whole ? undefined : length, sources: [source] };
  },
});

const readJson = defineTool({
  name: 'read_json',
  description: 'Read one value of a JSON file by its JSON Pointer, such as /items/0/name.',
  arguments: z.strictObject({ path, pointer: z.string() }),
  summary: ({ path, pointer }) => `Read ${path}#${pointer}`,
  async run({ path, pointer }, context) {
    if (!/^(?:\/|$)/.test(pointer))
      throw new ToolError('A pointer starts with "/", as /items/0/name does. "" is the whole document.');
    const document = await readAllowed(path, context);
    const value = await context.corpus.readPointer(document.file, pointer);
    if (!value || isRefusal(value)) throw new ToolError(value?.reason ?? `${path} has no value at "${pointer}".`);
    return { sources: [excerptSource({ ...document, ...value, pointer, partial: true }, document.notes)] };
  },
});

const listFiles = defineTool({
  name: 'list_files',
  description: 'List the files, or those that match a glob such as src/**/*.ts.',
  arguments: z.strictObject({ glob: z.optional(z.string()) }),
  summary: ({ glob }) => `List ${glob || 'files'}`,
  async run({ glob }, { corpus, scope }) {
    const { files, total } = await corpus.list({ ...searchable(scope), glob: glob || undefined, limit: LISTED_FILES });
    const more = total > files.length ? [`…and ${total - files.length} more. Use a narrower glob.`] : [];
    return { text: [...files.map((file) => file.path), ...more].join('\n') || 'No file matches.', sources: [] };
  },
});

const diagnostics = defineTool({
  name: 'diagnostics',
  description: "List the editor's current errors and warnings, for one file or all.",
  arguments: z.strictObject({ path: z.optional(z.string()) }),
  summary: ({ path }) => `Check problems${path ? ` in ${path}` : ''}`,
  async run({ path }, context) {
    const { workspace, corpus, scope } = context;
    const only = path ? (await readAllowed(path, context)).file : undefined;
    const problems = workspace
      .problems()
      .filter(({ file }) => (only ? file === only : scope.allows(file)))
      .toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
    const { listed, wholes, more } = await firstReadable(problems, corpus);
    const lines = [...(await describeProblems(listed, scope, corpus)), ...(more ? ['…and more. Name a file.'] : [])];
    const sources = wholes.flatMap((whole) => linesAt(listed, whole));
    return { text: lines.join('\n') || 'The editor shows no errors or warnings.', sources };
  },
});

/** The gate comes before the limit, or the problems of an ignored file could crowd out all others. */
async function firstReadable(
  problems: readonly Problem[],
  corpus: Corpus,
): Promise<{ listed: Problem[]; wholes: Source[]; more: boolean }> {
  const readings = new Map<string, Source[]>();
  const readable: Problem[] = [];
  for (const problem of problems) {
    if (readable.length > LISTED_PROBLEMS) break;
    if (!readings.has(problem.file)) {
      const reading = await corpus.read(problem.file);
      readings.set(problem.file, isRefusal(reading) ? [] : [wholeSource(reading)]);
    }
    if (readings.get(problem.file)?.length) readable.push(problem);
  }
  const listed = readable.slice(0, LISTED_PROBLEMS);
  return { listed, wholes: [...readings.values()].flat(), more: readable.length > listed.length };
}

/** The lines of a file that have problems, so that the model can see and cite them. */
function linesAt(problems: readonly Problem[], whole: Source): Source[] {
  const lines = problems.flatMap(({ file, line }) => (file === whole.file ? [{ startLine: line, endLine: line }] : []));
  return mergeRanges(lines)
    .flatMap((range) => sliceLines(whole, range) ?? [])
    .filter(({ text, startLine, endLine }) => text.length <= PROBLEM_LINE_CHARACTERS * (endLine - startLine + 1));
}

/** All are read-only. */
export const TOOLS: readonly Tool[] = [search, readFile, readJson, listFiles, diagnostics];
export const TOOL_SCHEMAS: readonly ToolSchema[] = TOOLS.map(({ schema }) => schema);
