import type { Document } from '../../documents/document.ts';
import { findDefinitions } from '../../documents/passages/code.ts';
import { landmarksOf } from '../../documents/passages/landmarks.ts';
import { Lines } from '../../documents/passages/lines.ts';
import { layOutMarkdown } from '../../documents/passages/markdown.ts';
import { formatOf, isCode } from '../../documents/readers/format.ts';
import type { Documents } from '../documents.ts';
import { shownLine } from './reading.ts';
import type { OutlineEntry } from './symbol.ts';

export async function outlineEntries(documents: Documents, document: Document): Promise<OutlineEntry[]> {
  const format = formatOf(document.path);
  const lines = new Lines(document.text.trimEnd());
  if (format === 'markdown') return headingsOf(document, lines);
  const landmarks = isCode(format)
    ? (await documents.structureOf(document)).landmarks
    : landmarksOf(lines, findDefinitions(format, lines));
  return landmarks
    .filter(({ line }, at) => line !== landmarks[at - 1]?.line)
    .map(({ line, last, depth }) => ({ ...shownLine(document, lines, line), depth, endLine: last + 1 }));
}

/** A section runs to the next heading of its level or above. */
function headingsOf(document: Document, lines: Lines): OutlineEntry[] {
  /** reStructuredText ranks its underlines in the order that they first appear. */
  const underlines: string[] = [];
  const levelOf = (line: number): number => {
    const marks = /^ *(#+)\s/.exec(lines.at(line))?.[1];
    if (marks) return marks.length;
    const underline = lines.at(line + 1).charAt(0);
    return underlines.indexOf(underline) + 1 || underlines.push(underline);
  };
  const open: { readonly level: number; readonly entry: { endLine: number } }[] = [];
  return layOutMarkdown(lines).landmarks.map(({ line }) => {
    const level = levelOf(line);
    const depth = open.findLastIndex((section) => section.level < level) + 1;
    for (const { entry } of open.splice(depth)) entry.endLine = line;
    const entry = { ...shownLine(document, lines, line), depth, endLine: lines.count };
    open.push({ level, entry });
    return entry;
  });
}
