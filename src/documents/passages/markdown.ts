import type { Sighting } from './landmarks.ts';
import type { Lines } from './lines.ts';
import { CUT, type Layout } from './pack.ts';

/** A longer line is a paragraph, whatever marks it. */
const MAX_HEADING_LENGTH = 200;

/**
 * Cuts at every heading, else between paragraphs. Also reads the underlined headings of reStructuredText.
 *
 * markdown-it's block parser was measured in its place. On 4 MB of packages' manuals the two differed on 13 of 8,481
 * headings, and it took five times as long. On a list of 2 MB it held 300 MB of tokens, and it cannot pause.
 */
export function layOutMarkdown(lines: Lines): Layout {
  const cuts = new Uint8Array(lines.count);
  const landmarks: Sighting[] = [];
  let fence: string | undefined;
  let afterHeading = false;
  for (let line = 0; line < lines.count; line++) {
    if (lines.isBlank(line)) continue;
    const content = lines.at(line);
    const marker = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(content)?.[1];
    const afterBlank = line === 0 || lines.isBlank(line - 1);
    if (fence) {
      if (marker?.startsWith(fence) && content.trim() === marker) fence = undefined;
      else if (afterBlank) cuts[line] = CUT.line + 1;
      continue;
    }
    // Tildes right under a line of text underline it.
    fence = marker?.startsWith('~') && !afterBlank ? undefined : marker;
    const name = fence ? undefined : headingOf(content, afterBlank ? lines.at(line + 1) : '');
    if (name) landmarks.push({ name, kind: 'label', line });
    // A heading stays with what follows it, even when that is another heading.
    if (!afterHeading) cuts[line] = name ? CUT.section : afterBlank ? CUT.paragraph : CUT.line;
    afterHeading = Boolean(name) || (afterHeading && isUnderline(content));
  }
  return { cuts, landmarks, minimum: 0 };
}

function headingOf(content: string, next: string): string | undefined {
  if (content.length > MAX_HEADING_LENGTH || isUnderline(content)) return undefined;
  return (/^ {0,3}#{1,6}\s(.*)/.exec(content)?.[1] ?? (isUnderline(next) ? content : undefined))?.trim();
}

function isUnderline(content: string): boolean {
  return /^(?:={3,}|-{3,}|~{3,}|\^{3,})\s*$/.test(content);
}
