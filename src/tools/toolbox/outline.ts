import * as z from 'zod/mini';
import { formatCount } from '../../base/format.ts';
import { isRefusal } from '../../documents/document.ts';
import { listSource, type Row, rowOf, withExtent } from '../../prompt/line-list.ts';
import { wholeSource } from '../../prompt/source.ts';
import type { OutlineEntry } from '../../retrieval/symbols/symbol.ts';
import { readAllowed } from '../read-allowed.ts';
import { defineTool, ToolError } from '../tool.ts';

/** About 5,000 tokens. */
const PAGE_LINES = 200;

export const outline = defineTool({
  name: 'outline',
  description: "List a file's definitions or headings, with the lines that each spans.",
  arguments: z.strictObject({ path: z.string().check(z.minLength(1)), offset: z.optional(z.int()) }),
  summary: ({ path }, sent) => withExtent(`Outline ${path}`, sent),
  async run({ path, offset: given = 0 }, context) {
    const document = await readAllowed(path, context);
    const entries = await context.corpus.outlineEntries(document.file);
    if (isRefusal(entries)) throw new ToolError(`${path} cannot be read. ${entries.reason}`);
    const lead = `${document.path} has ${formatCount(wholeSource(document).endLine, 'line')}.`;
    if (entries.length === 0) return { text: `${lead} No definition or heading was found in it.` };
    const offset = Math.max(0, given);
    if (offset >= entries.length) throw new ToolError(`The outline has only ${formatCount(entries.length, 'line')}.`);
    const rows = entries.slice(offset, offset + PAGE_LINES).map(rowFor);
    const title = `Outline of ${document.path}`;
    return { sources: [listSource({ title, lead, rows, total: entries.length, offset, pagedBy: 'outline' })] };
  },
});

function rowFor({ depth, endLine, ...shows }: OutlineEntry): Row {
  const { text } = rowOf(shows);
  return { shows, text: `${'  '.repeat(depth)}${text}${endLine > shows.line ? `  (to line ${endLine})` : ''}` };
}
