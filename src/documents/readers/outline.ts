import { formatCount, shortened } from '../../base/format.ts';
import { findDefinitions } from '../passages/code.ts';
import type { Landmark } from '../passages/landmarks.ts';
import { Lines } from '../passages/lines.ts';
import { layOutMarkdown } from '../passages/markdown.ts';
import { formatOf, isJson } from './format.ts';
import { BrokenJsonError, pointerOf, recordLines, walkJson } from './json-values.ts';

/** A few thousand tokens at most: an outline is for choosing what to read. */
const MAX_ENTRIES = 300;
const MAX_ENTRY_LENGTH = 120;
/** Deep enough to show the fields of the records in a list under a top-level key. */
const JSON_DEPTH = 3;

/** The document's definitions, headings or keys, one a line, each led by its line number or pointer. */
export function outlineOf(path: string, text: string, parsed?: readonly Landmark[]): string {
  const entries = entriesOf(path, new Lines(text), parsed);
  const shown = entries.slice(0, MAX_ENTRIES).map((entry) => shortened(entry, MAX_ENTRY_LENGTH));
  if (entries.length > shown.length) shown.push(`… and ${entries.length - shown.length} more`);
  return shown.join('\n');
}

function entriesOf(path: string, lines: Lines, parsed: readonly Landmark[] | undefined): string[] {
  const format = formatOf(path);
  if (format === 'table') return [`1: ${lines.at(0)}`];
  if (!isJson(format)) {
    const found = format === 'markdown' ? layOutMarkdown(lines).landmarks : (parsed ?? findDefinitions(format, lines));
    return found.map(({ line }) => `${line + 1}: ${lines.at(line)}`);
  }
  try {
    if (format !== 'json-lines') return keysOf(lines, 0, lines.text.length, format === 'notebook');
    const records = recordLines(lines);
    // A comment or a fence may stand above the first record, and counts as one.
    const index = Math.max(
      0,
      records.findIndex((line) => /[{[]/.test(lines.text.charAt(lines.contentStart(line)))),
    );
    const first = records[index] ?? 0;
    const keys = keysOf(lines, lines.start(first), lines.end(first), false).map((entry) => `/${index}${entry}`);
    return [`${formatCount(records.length, 'record')}, from /0`, ...keys];
  } catch (error) {
    if (error instanceof BrokenJsonError) return [error.message];
    throw error;
  }
}

/** The first item of a list stands for the others, except for the cells of a notebook. */
function keysOf(lines: Lines, from: number, to: number, cells: boolean): string[] {
  const entries: { start: number; text: string }[] = [];
  const memberCounts: number[] = [];
  walkJson(lines, from, to, ({ path, start, end, container }) => {
    const depth = path.length;
    const members = memberCounts[depth + 1] ?? 0;
    memberCounts.length = depth + 1;
    memberCounts[depth] = (memberCounts[depth] ?? 0) + 1;
    const isList = lines.text[start] === '[';
    const isSource = cells && depth === 3 && path[2] === 'source';
    const isFirst = depth <= JSON_DEPTH && path.every((key) => typeof key === 'string' || key === 0);
    if (cells ? !isSource : !isFirst || (depth === 0 && !isList)) return;
    const written = lines.text.slice(start, Math.min(end, start + MAX_ENTRY_LENGTH * 2)).replace(/\s+/g, ' ');
    const summary = container && !isSource ? formatCount(members, isList ? 'item' : 'key') : written;
    entries.push({ start, text: `${pointerOf(path)}: ${summary}` });
  });
  return entries.sort((a, b) => a.start - b.start).map(({ text }) => text);
}
