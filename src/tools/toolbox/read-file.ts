import * as z from 'zod/mini';
import { formatCount } from '../../base/format.ts';
import type { LineRange } from '../../documents/document.ts';
import { fragmentsOf } from '../../documents/places/fragments.ts';
import { formatPlace } from '../../documents/places/place.ts';
import { formatRange } from '../../documents/ranges.ts';
import { readerOf } from '../../documents/readers/reader.ts';
import { type Source, sliceLines, wholeSource } from '../../prompt/source.ts';
import { readAllowed } from '../read-allowed.ts';
import { defineTool, ToolError } from '../tool.ts';

/** A few thousand tokens at most, so that one call does not use up the turn's room. */
const MAX_LINES = 300;

const ARGUMENTS = z.strictObject({
  path: z.string().check(z.minLength(1)),
  startLine: z.optional(z.int()),
  endLine: z.optional(z.int()),
});

export const readFile = defineTool({
  name: 'read_file',
  description: `Read up to ${MAX_LINES} lines of a file.`,
  arguments: ARGUMENTS,
  summary(given, sent) {
    const { path, startLine, endLine } = wantedBy(given);
    if (sent?.[0]?.fragment) return `Read ${formatPlace(sent[0].path, sent[0])}`;
    if (sent) return `Read ${path}${sent[0]?.form === 'excerpt' ? `:${formatRange(sent[0])}` : ''}`;
    const isOpen = endLine === Number.POSITIVE_INFINITY;
    if (isOpen) return startLine === 1 ? `Read ${path}` : `Read ${path} from line ${startLine}`;
    return `Read ${path}:${startLine}-${endLine}`;
  },
  async run(given, context) {
    const wanted = wantedBy(given);
    if (wanted.endLine < wanted.startLine) throw new ToolError('endLine is before startLine.');
    const [, path = '', fragment] = /^(.+?\.\w+)#(.+)$/.exec(wanted.path) ?? [];
    const whole = wholeSource(await readAllowed(readerOf(path) ? path : wanted.path, context));
    const { startLine, endLine } = fragment && readerOf(path) ? rangeAt(whole, fragment) : wanted;
    const length = `${whole.path} has ${formatCount(whole.endLine, 'line')}.`;
    const source = sliceLines(whole, { startLine, endLine: Math.min(endLine, startLine + MAX_LINES - 1) });
    if (!source) throw new ToolError(length);
    return { text: source === whole ? undefined : length, sources: [source] };
  },
});

/** A page or the like, asked for as it is cited. */
function rangeAt({ path, text }: Source, fragment: string): LineRange {
  const [range] = fragmentsOf(path, text)?.find(fragment) ?? [];
  if (!range) throw new ToolError(`${path} has no ${fragment}. The tool outline lists its places.`);
  return range;
}

/** Models count from 0, write 0 or -1 for the end, and put the lines in the path as a citation does. */
function wantedBy(given: z.infer<typeof ARGUMENTS>): LineRange & { path: string } {
  const [, path = given.path, from, to] = /^(.+):(\d+)(?:-(\d+))?$/.exec(given.path) ?? [];
  const { startLine = Number(from ?? 1), endLine = Number(to ?? 0) } = given;
  return { path, startLine: Math.max(1, startLine), endLine: endLine > 0 ? endLine : Number.POSITIVE_INFINITY };
}
