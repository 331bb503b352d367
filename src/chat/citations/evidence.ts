import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isRefusal, type Root } from '../../documents/document.ts';
import type { PointerTarget } from '../../documents/places/pointer.ts';
import type { Source } from '../../prompt/source.ts';
import type { Corpus } from '../../retrieval/corpus.ts';
import { fileOf, pathOf } from '../../workspace/paths.ts';
import type { Evidence } from './check.ts';

export function evidenceOf(sources: readonly Source[], roots: readonly Root[], corpus: Corpus): Evidence {
  const exists = (path: string): boolean => {
    const file = fileOf(roots, path);
    return file !== undefined && existsSync(file);
  };
  return {
    sources,
    exists,
    shorten(path) {
      if (isAbsolute(path)) return pathOf(roots, path);
      const lead = `${roots[0]?.name}/`;
      return roots.length === 1 && path.startsWith(lead) && !exists(path) ? path.slice(lead.length) : undefined;
    },
    async findValue(pointer, held) {
      const whole = held.find(({ form }) => form === 'whole');
      return whole ? valueInWhole(pointer, whole) : valueInExcerpts(pointer, held, corpus);
    },
  };
}

/** Reads the text that was sent, as the file may have changed while the model wrote. */
async function valueInWhole(pointer: string, whole: Source): Promise<Source | undefined> {
  const { findPointer } = await import('../../documents/places/pointer.ts');
  const value = findPointer(whole.path, whole.text, pointer);
  return value && asSource(value, pointer, whole);
}

/** An excerpt alone cannot tell which array items it holds, so the value is found in the document and matched by place. */
async function valueInExcerpts(pointer: string, held: readonly Source[], corpus: Corpus): Promise<Source | undefined> {
  const [first] = held;
  if (!first) return undefined;
  // The prompt labelled this excerpt with that very pointer, even if it holds only some of the value's members.
  const labelled = held.find((source) => source.pointer === pointer);
  const [document, value] = await Promise.all([corpus.read(first.file), corpus.readPointer(first.file, pointer)]);
  if (isRefusal(document) || !value || isRefusal(value)) return labelled;
  const holder = held.find((source) => holds(source, document.text, value));
  return holder ? asSource(value, pointer, holder) : labelled;
}

function asSource({ startLine, endLine, text }: PointerTarget, pointer: string, holder: Source): Source {
  return { ...holder, form: 'excerpt', startLine, endLine, text, pointer, partial: true };
}

function holds(source: Source, document: string, value: PointerTarget): boolean {
  const start = offsetOfLine(document, value.startLine) + value.startColumn;
  const at = document.lastIndexOf(source.text, start);
  return at >= 0 && at + source.text.length >= start + value.text.length;
}

function offsetOfLine(text: string, line: number): number {
  let offset = 0;
  for (let passed = 1; passed < line; passed++) offset = text.indexOf('\n', offset) + 1;
  return offset;
}
