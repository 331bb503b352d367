import * as z from 'zod/mini';
import { withDeadline } from '../../base/abort.ts';
import { formatCount } from '../../base/format.ts';
import { isRefusal } from '../../documents/document.ts';
import { listSource, type Row, rowOf, withExtent } from '../../prompt/line-list.ts';
import { type Source, sliceLines, wholeSource } from '../../prompt/source.ts';
import { partsOf } from '../../retrieval/symbols/names.ts';
import type { FileLine, Occurrence, Occurrences } from '../../retrieval/symbols/symbol.ts';
import { searchable } from '../../workspace/contexts/scope.ts';
import { defineTool, type ToolContext, ToolError } from '../tool.ts';

/** About 5,000 tokens. */
const PAGE_LINES = 150;
const MAX_NAME_LENGTH = 200;
/** With more definitions than this, the name does not say which is meant: no body is sent, and no server asked. */
const FEW_DEFINITIONS = 3;
const BODY_LINES = 60;
/** A server that is still loading its project would take far longer, and the names alone miss nothing that it has. */
const SERVER_DEADLINE = { what: 'The language server', milliseconds: 3000 };

export const findSymbol = defineTool({
  name: 'find_symbol',
  description:
    'List where a name in code is defined, then every use and its caller. It may be qualified: Class.method.',
  arguments: z.strictObject({ name: z.string().check(z.minLength(1)), offset: z.optional(z.int()) }),
  applies: ({ corpus, scope }) => corpus.holdsCode(searchable(scope)),
  summary: ({ name }, sent) => withExtent(titleOf(name), sent),
  async run({ name: written, offset: given = 0 }, context) {
    const { corpus, scope } = context;
    // Models write `class Flask` and `def run`.
    const name = written.trim().replace(/^(?:async )?(?:class|def|fn|func|function|interface|struct|type) /, '');
    const own = partsOf(name).name;
    if (!/^\S+$/.test(own) || name.length > MAX_NAME_LENGTH)
      throw new ToolError('Give one name, such as run or Flask.run. For other text, use grep.');
    const offset = Math.max(0, given);
    const references = await askServers(name, context);
    const found = await corpus.occurrences({ ...searchable(scope), name, references, offset, limit: PAGE_LINES });
    const total = found.definitionCount + found.useCount;
    if (total > 0 && offset >= total) throw new ToolError(`The list has only ${formatCount(total, 'line')}.`);
    const isResolved = references.length > 0;
    const list = listSource({
      title: titleOf(name),
      lead: leadOf(found, own, isResolved),
      rows: found.lines.map((line, at) => rowFor(line, found.lines[at - 1], isResolved)),
      total,
      offset,
      isLowerBound: found.isPartial,
      pagedBy: 'find_symbol',
    });
    return { sources: [list, ...(found.definitionCount <= FEW_DEFINITIONS ? await bodiesOf(found, context) : [])] };
  },
});

const titleOf = (name: string): string => `Find “${name}”`;

/** None when there is no server, or it fails or is late. */
async function askServers(name: string, { workspace, corpus, scope, signal }: ToolContext): Promise<FileLine[]> {
  const servers = workspace.languageServers;
  if (!servers) return [];
  const { definitions, total } = await corpus.definitions({ ...searchable(scope), name, limit: FEW_DEFINITIONS });
  if (total > FEW_DEFINITIONS) return [];
  const ask = (): Promise<(readonly FileLine[])[]> =>
    Promise.all(definitions.map(({ file, line, name: own }) => servers.references(file, line, own)));
  return (await withDeadline(signal, SERVER_DEADLINE, ask).catch(() => [])).flat();
}

function leadOf(found: Occurrences, name: string, isResolved: boolean): string {
  const { definitionCount, useCount, fileCount, skippedCount } = found;
  const definitions = definitionCount > 0 ? formatCount(definitionCount, 'definition') : 'No definition found';
  const uses = useCount > 0 ? `${formatCount(useCount, 'use')} in ${formatCount(fileCount, 'file')}` : 'no use';
  const method = isResolved
    ? 'The language server confirmed each use that is not marked "by name only".'
    : `Matched by name only: a line may be a comment, or mean another ${name}.`;
  const skipped = `${formatCount(skippedCount, 'generated or very large file')} not searched.`;
  return [`${definitions}, and ${uses}.`, useCount > 0 && method, skippedCount > 0 && skipped]
    .filter(Boolean)
    .join(' ');
}

function rowFor(occurrence: Occurrence, before: Occurrence | undefined, isResolved: boolean): Row {
  const { file, path, line, text, partial, defines } = occurrence;
  const heading = headingOf(occurrence);
  const row = rowOf({ file, path, line, text, partial }, before && headingOf(before) === heading ? undefined : heading);
  return isResolved && !defines && !occurrence.isResolved ? { ...row, text: `${row.text}  (by name only)` } : row;
}

function headingOf({ defines, within }: Occurrence): string {
  if (defines) return `Definition of ${defines.qualified}, to line ${defines.endLine}:`;
  return within ? `In ${within}:` : 'Outside any function or class:';
}

/** The start of each definition on the page, which spares the model a second call. */
async function bodiesOf({ lines }: Occurrences, { corpus }: ToolContext): Promise<Source[]> {
  const bodies: Source[] = [];
  for (const { file, qualified, line, startLine, endLine } of lines.flatMap(
    (each) => (!each.partial && each.defines) || [],
  )) {
    const document = endLine > startLine ? await corpus.read(file) : undefined;
    if (!document || isRefusal(document)) continue;
    const range = { startLine: Math.max(startLine, line - BODY_LINES), endLine: Math.min(endLine, line + BODY_LINES) };
    const body = sliceLines(wholeSource(document), range);
    if (body) bodies.push({ ...body, symbol: qualified });
  }
  return bodies;
}
