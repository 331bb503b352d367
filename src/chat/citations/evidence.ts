import { existsSync } from 'node:fs';
import { isRefusal, type Root } from '../../contexts/document.ts';
import { fileOf } from '../../contexts/paths.ts';
import type { Source } from '../../prompt/source.ts';
import type { Corpus, PointerTarget } from '../../retrieval/corpus.ts';
import type { Evidence } from './check.ts';

export function evidenceOf(sources: readonly Source[], roots: readonly Root[], corpus: Corpus): Evidence {
  return {
    sources,
    exists(path) {
      const file = fileOf(roots, path);
      return file !== undefined && existsSync(file);
    },
    findValue: async (pointer, held) =>
      (await findValue(pointer, held, corpus)) ??
      (pointer.includes('%') ? findValue(decoded(pointer), held, corpus) : undefined),
  };
}

/** An excerpt alone cannot tell which array items it holds, so the value is found in the document and matched by place. */
async function findValue(pointer: string, held: readonly Source[], corpus: Corpus): Promise<Source | undefined> {
  const [first] = held;
  if (!first) return undefined;
  // The prompt labelled this excerpt with that very pointer, even if it holds only some of the value's members.
  const labelled = held.find((source) => source.pointer === pointer);
  const [document, value] = await Promise.all([corpus.read(first.file), corpus.readPointer(first.file, pointer)]);
  if (isRefusal(document) || !value || isRefusal(value)) return labelled;

  const holder = held.find((source) => holds(source, document.text, value));
  if (!holder) return labelled;
  const { startLine, endLine, text } = value;
  return { ...holder, form: 'excerpt', startLine, endLine, text, pointer, partial: true };
}

function holds(source: Source, document: string, value: PointerTarget): boolean {
  if (source.form === 'whole') return source.text.includes(value.text);
  const start = offsetOfLine(document, value.startLine) + value.startColumn;
  const at = document.lastIndexOf(source.text, start);
  return at >= 0 && at + source.text.length >= start + value.text.length;
}

function offsetOfLine(text: string, line: number): number {
  let offset = 0;
  for (let passed = 1; passed < line; passed++) offset = text.indexOf('\n', offset) + 1;
  return offset;
}

/** A pointer in a fragment is percent-encoded by the standard, though seldom by models. */
function decoded(pointer: string): string {
  try {
    return decodeURIComponent(pointer);
  } catch {
    return pointer;
  }
}
