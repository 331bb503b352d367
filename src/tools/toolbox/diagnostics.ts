import * as z from 'zod/mini';
import { isRefusal } from '../../documents/document.ts';
import { mergeRanges } from '../../documents/ranges.ts';
import { type Source, sliceLines, wholeSource } from '../../prompt/source.ts';
import { isUnwantedExport } from '../../workspace/contexts/scope.ts';
import type { Problem } from '../../workspace/workspace.ts';
import { describeProblems } from '../problems.ts';
import { readAllowed } from '../read-allowed.ts';
import { defineTool, type ToolContext, ToolError } from '../tool.ts';

const MAX_PROBLEMS = 50;
/** A longer line is minified or data, and would take the room of all the others. */
const MAX_LINE_CHARACTERS = 400;

export const diagnostics = defineTool({
  name: 'diagnostics',
  description: "List the editor's current errors and warnings, for one file or all.",
  arguments: z.strictObject({ path: z.optional(z.string()) }),
  applies: ({ workspace }) => workspace.problems() !== undefined,
  summary: ({ path }) => `Check problems${path ? ` in ${path}` : ''}`,
  async run({ path }, context) {
    const { workspace, corpus, scope } = context;
    const all = workspace.problems();
    if (!all) throw new ToolError('Groundwork runs outside the editor here, so it knows of no errors or warnings.');
    const only = path ? (await readAllowed(path, context)).file : undefined;
    const problems = all
      .filter(({ file }) => (only ? file === only : scope.allows(file)))
      .toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
    const { listed, wholes, more } = await firstReadable(problems, context);
    const lines = [...(await describeProblems(listed, scope, corpus)), ...(more ? ['…and more. Name a file.'] : [])];
    const sources = wholes.flatMap((whole) => linesAt(listed, whole));
    return { text: lines.join('\n') || 'The editor shows no errors or warnings.', sources };
  },
});

/** The gate comes before the limit, or the problems of an ignored file could crowd out all others. */
async function firstReadable(
  problems: readonly Problem[],
  { corpus, scope }: ToolContext,
): Promise<{ listed: Problem[]; wholes: Source[]; more: boolean }> {
  const wholes = new Map<string, Source[]>();
  const readable: Problem[] = [];
  for (const problem of problems) {
    if (readable.length > MAX_PROBLEMS) break;
    if (!wholes.has(problem.file)) {
      const document = await corpus.read(problem.file);
      wholes.set(problem.file, isRefusal(document) || isUnwantedExport(document, scope) ? [] : [wholeSource(document)]);
    }
    if (wholes.get(problem.file)?.length) readable.push(problem);
  }
  const listed = readable.slice(0, MAX_PROBLEMS);
  return { listed, wholes: [...wholes.values()].flat(), more: readable.length > listed.length };
}

/** The lines of a file that have problems, so that the model can see and cite them. */
function linesAt(problems: readonly Problem[], whole: Source): Source[] {
  const lines = problems.flatMap(({ file, line }) => (file === whole.file ? [{ startLine: line, endLine: line }] : []));
  return mergeRanges(lines)
    .flatMap((range) => sliceLines(whole, range) ?? [])
    .filter(({ text, startLine, endLine }) => text.length <= MAX_LINE_CHARACTERS * (endLine - startLine + 1));
}
