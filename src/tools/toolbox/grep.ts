import * as z from 'zod/mini';
import { asSentence, formatCount } from '../../base/format.ts';
import { listSource, rowOf, withExtent } from '../../prompt/line-list.ts';
import type { GrepResult } from '../../retrieval/grep/grep.ts';
import { searchable } from '../../workspace/contexts/scope.ts';
import { defineTool, ToolError } from '../tool.ts';

/** About 5,000 tokens. */
const PAGE_LINES = 200;
const MAX_PATTERN_CHARACTERS = 1000;
/** Under a call's deadline, so that a search of gigabytes returns what it found and says what it did not reach. */
const MILLISECONDS = 25_000;
const NAMED_FILES = 5;
const LOOKS_LIKE_REGEX = /\\[bdsw.(]|\.[*+]|\w\|\w|^\^|\(\?i\)/;

export const grep = defineTool({
  name: 'grep',
  description: 'List every line that holds an exact text, with the total. With regex, RE2 syntax; (?i) ignores case.',
  arguments: z.strictObject({
    pattern: z.string().check(z.minLength(1)),
    regex: z.optional(z.boolean()),
    glob: z.optional(z.string()),
    offset: z.optional(z.int()),
  }),
  summary: ({ pattern, glob }, sent) => withExtent(titleOf(pattern, glob), sent),
  async run({ pattern, regex = false, glob, offset: given = 0 }, { corpus, scope }) {
    if (pattern.includes('\n')) throw new ToolError('A pattern matches within one line, and cannot hold a line end.');
    if (pattern.length > MAX_PATTERN_CHARACTERS)
      throw new ToolError(`A pattern holds at most ${formatCount(MAX_PATTERN_CHARACTERS, 'character')}.`);
    const offset = Math.max(0, given);
    const page = { offset, limit: PAGE_LINES, milliseconds: MILLISECONDS };
    const found = await corpus.grep({ ...searchable(scope), ...page, pattern, regex, glob });
    const { lines, total, filesMatched, filesSearched, unsearched } = found;
    if (total > 0 && offset >= total) throw new ToolError(`The list has only ${formatCount(total, 'line')}.`);
    const searched = `${formatCount(filesSearched, 'file')} searched`;
    const lead = [
      total > 0 ? `Matches in ${filesMatched} of ${searched}.` : `No line matches in ${searched}.`,
      ...gapsOf(found),
      total === 0 && !regex && LOOKS_LIKE_REGEX.test(pattern) && 'The pattern was taken as plain text: set regex.',
    ];
    const list = {
      title: titleOf(pattern, glob),
      lead: lead.filter(Boolean).join(' '),
      rows: lines.map((line) => rowOf(line)),
      total,
      offset,
      isLowerBound: unsearched.length > 0,
      pagedBy: 'grep',
    };
    return { sources: [listSource(list)] };
  },
});

function titleOf(pattern: string, glob: string | undefined): string {
  return `Grep “${pattern}”${glob ? ` in ${glob}` : ''}`;
}

function gapsOf({ binaryFiles, unsearched }: GrepResult): string[] {
  const gaps = [...Map.groupBy(unsearched, ({ reason }) => reason)].map(([reason, files]) => {
    const named = files.slice(0, NAMED_FILES).map(({ path }) => path);
    const names = [...named, ...(files.length > named.length ? ['…'] : [])].join(', ');
    return `${formatCount(files.length, 'file')} not fully searched (${names}). ${asSentence(reason)}`;
  });
  return binaryFiles > 0 ? [...gaps, `${formatCount(binaryFiles, 'binary file')} not searched.`] : gaps;
}
