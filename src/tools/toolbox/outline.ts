import * as z from 'zod/mini';
import { formatCount } from '../../base/format.ts';
import { isRefusal } from '../../documents/document.ts';
import { dataFormatOf } from '../../documents/tables/data-files.ts';
import { listSource, type Row, rowOf, withExtent } from '../../prompt/line-list.ts';
import { shapeSource } from '../../prompt/parts/shape.ts';
import { wholeSource } from '../../prompt/source.ts';
import type { OutlineEntry } from '../../retrieval/symbols/symbol.ts';
import { allowedFile, allowedReading } from '../read-allowed.ts';
import { defineTool, ToolError } from '../tool.ts';
import { withShape } from '../with-shape.ts';

/** About 5,000 tokens. */
const PAGE_LINES = 200;

export const outline = defineTool({
  name: 'outline',
  description:
    "List a file's definitions or headings, with the lines that each spans; or a data file's tables, columns and counts.",
  arguments: z.strictObject({ path: z.string().check(z.minLength(1)), offset: z.optional(z.int()) }),
  summary: ({ path }, sent) => withExtent(`Outline ${path}`, sent),
  async run({ path, offset: given = 0 }, context) {
    const { corpus } = context;
    const document = allowedReading(
      path,
      await withShape(await corpus.read(allowedFile(path, context)), corpus),
      context,
    );
    const shape = given > 0 ? undefined : shapeSource(document);
    const shapes = shape ? [{ ...shape, header: undefined }] : [];
    // YAML is as often a configuration, whose keys are looked for by line.
    if (shape && dataFormatOf(document.path) !== 'yaml') return { sources: shapes };
    const entries = await corpus.outlineEntries(document.file);
    if (isRefusal(entries)) throw new ToolError(`${path} cannot be read. ${entries.reason}`);
    const lead = `${document.path} has ${formatCount(wholeSource(document).endLine, 'line')}.`;
    if (entries.length === 0) return { text: `${lead} No definition or heading was found in it.`, sources: shapes };
    const offset = Math.max(0, given);
    if (offset >= entries.length) throw new ToolError(`The outline has only ${formatCount(entries.length, 'line')}.`);
    const rows = entries.slice(offset, offset + PAGE_LINES).map(rowFor);
    const title = `Outline of ${document.path}`;
    return {
      sources: [...shapes, listSource({ title, lead, rows, total: entries.length, offset, pagedBy: 'outline' })],
    };
  },
});

function rowFor({ depth, endLine, ...shows }: OutlineEntry): Row {
  const { text } = rowOf(shows);
  return { shows, text: `${'  '.repeat(depth)}${text}${endLine > shows.line ? `  (to line ${endLine})` : ''}` };
}
