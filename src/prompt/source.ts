import type { Document, LineRange, Passage } from '../documents/document.ts';

/** Text of one document as a prompt holds it. A summary or an outline stands for its lines without holding them. */
export interface Source extends Passage {
  readonly form: 'whole' | 'excerpt' | 'summary' | 'outline';
  /** From reading the document, for the ledger. */
  readonly notes?: readonly string[];
}

/** A final line end closes the last line and starts no new one. */
export function linesOf(text: string): string[] {
  return (text.endsWith('\n') ? text.slice(0, -1) : text).split('\n');
}

export function wholeSource({ file, path, text, notes, unsaved }: Document): Source {
  const lines = linesOf(text);
  return {
    file,
    path,
    form: 'whole',
    startLine: 1,
    endLine: lines.length,
    text: lines.join('\n'),
    notes: unsaved ? [...notes, 'with unsaved edits'] : notes,
  };
}

export function excerptSource(passage: Passage, notes: readonly string[] = []): Source {
  const { file, path, startLine, endLine, text, pointer, partial, header } = passage;
  return { file, path, form: 'excerpt', startLine, endLine, text, pointer, partial, header, notes };
}

/** Whether line N of the text is line `startLine + N` of the document, as is so unless something was left out. */
export function hasLines(source: Source): boolean {
  return holdsText(source) && source.text.split('\n').length === source.endLine - source.startLine + 1;
}

export function holdsText(source: Source): boolean {
  return source.form === 'whole' || source.form === 'excerpt';
}

/** The part of a source that lies in a range, or `undefined` when none does. */
export function sliceLines(source: Source, range: LineRange): Source | undefined {
  const startLine = Math.max(range.startLine, source.startLine);
  const endLine = Math.min(range.endLine, source.endLine);
  if (startLine > endLine) return undefined;
  if ((startLine === source.startLine && endLine === source.endLine) || !hasLines(source)) return source;
  const lines = source.text.split('\n').slice(startLine - source.startLine, endLine - source.startLine + 1);
  return { ...source, form: 'excerpt', startLine, endLine, text: lines.join('\n'), pointer: undefined };
}

/** Whether sending `passage` would add nothing to `source`. */
export function covers(source: Source, passage: Passage): boolean {
  if (source.file !== passage.file || !holdsText(source)) return false;
  if (source.startLine > passage.startLine || source.endLine < passage.endLine) return false;
  return source.form === 'whole' || source.text.includes(passage.text);
}
