import * as z from 'zod/mini';
import { isRefusal } from '../../contexts/document.ts';
import { pathOf } from '../../contexts/paths.ts';
import { formatCount } from '../../format.ts';
import type { ToolSchema } from '../../models/model.ts';
import { excerptSource, sliceLines, wholeSource } from '../../prompt/source.ts';
import { describeProblems } from '../problems.ts';
import { searchable } from '../scope.ts';
import { defineTool, readAllowed, type Tool, ToolError } from './tool.ts';

// Each result is kept to a few thousand tokens, so that one call does not use up the turn's room.
const SEARCH_HITS = 6;
const READ_LINES = 300;
const LISTED_FILES = 200;
const LISTED_PROBLEMS = 50;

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
      sources: hits.map((hit) => ({ ...excerptSource(hit, hit.notes), contextId: scope.contextOf(hit.file)?.id })),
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
    return {
      text: source === whole ? undefined : length,
      sources: [{ ...source, contextId: context.scope.contextOf(source.file)?.id }],
    };
  },
});

const readJson = defineTool({
  name: 'read_json',
  description: 'Read one value of a JSON file by its JSON Pointer, such as /items/0/name.',
  arguments: z.strictObject({ path, pointer: z.string() }),
  summary: ({ path, pointer }) => `Read ${path}#${pointer}`,
  async run({ path, pointer }, context) {
    const document = await readAllowed(path, context);
    const value = await context.corpus.readPointer(document.file, pointer);
    if (!value || isRefusal(value)) throw new ToolError(value?.reason ?? `${path} has no value at "${pointer}".`);
    const source = excerptSource({ ...document, ...value, pointer, partial: true }, document.notes);
    return { sources: [{ ...source, contextId: context.scope.contextOf(source.file)?.id }] };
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
      .filter(({ file }) =>
        only ? file === only : scope.allows(file) && pathOf(workspace.roots(), file) !== undefined,
      )
      .toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
    const lines = await describeProblems(problems.slice(0, LISTED_PROBLEMS), scope, corpus);
    const more = problems.length > LISTED_PROBLEMS ? ['…and more. Name a file.'] : [];
    return { text: [...lines, ...more].join('\n') || 'The editor shows no errors or warnings.', sources: [] };
  },
});

/** All are read-only. */
export const TOOLS: readonly Tool[] = [search, readFile, readJson, listFiles, diagnostics];
export const TOOL_SCHEMAS: readonly ToolSchema[] = TOOLS.map(({ schema }) => schema);
