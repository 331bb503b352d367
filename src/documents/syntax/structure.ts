import { findDefinitions } from '../passages/code.ts';
import { type Landmark, landmarksOf } from '../passages/landmarks.ts';
import { Lines } from '../passages/lines.ts';
import { formatOf } from '../readers/format.ts';
import { languageOf } from './languages.ts';
import type { Syntax } from './read-tree.ts';

/** What a file of code defines, uses and imports. */
export interface Structure {
  /** In document order. */
  readonly landmarks: readonly Landmark[];
  /** The distinct names in its code, outside comments and strings where it was parsed. */
  readonly uses: readonly string[];
  /** The distinct words of its imports: folders, modules and names. */
  readonly imports: readonly string[];
}

/** A tree takes some fifty times the memory of its text, and WebAssembly never gives memory back. */
const MAX_PARSED_CHARACTERS = 1_000_000;
const NAME = /[\p{L}_$][\p{L}\p{N}_$]+/gu;
const IMPORT_LINE = /^[ \t]*(?:import|require\w*|use|using|source|alias|open)\b.*/gim;

/**
 * By the language's grammar, which is loaded on first use. The shapes of lines stand in where there is none, and add
 * what the parser missed in a broken file. `onFailure` hears of a parser that did not load or crashed.
 */
export async function structureOf(path: string, text: string, onFailure: (error: unknown) => void): Promise<Structure> {
  const language = text.length <= MAX_PARSED_CHARACTERS ? languageOf(path) : undefined;
  let syntax: Syntax | undefined;
  try {
    syntax = language && (await (await import('./parser.ts')).parse(language, text));
  } catch (error) {
    onFailure(error);
  }
  return structureFrom(path, text, syntax);
}

/** Without a syntax, it goes by the shapes of lines alone. */
export function structureFrom(path: string, text: string, syntax?: Syntax): Structure {
  const lines = new Lines(text);
  const parsed = syntax?.sightings ?? [];
  const taken = new Set(parsed.map(({ line }) => line));
  const guessed = syntax && !syntax.isBroken ? [] : findDefinitions(formatOf(path), lines);
  const sightings = [...parsed, ...guessed.filter(({ line }) => !taken.has(line))].sort((a, b) => a.line - b.line);
  const imports = syntax && languageOf(path)?.import ? syntax.imports : (text.match(IMPORT_LINE) ?? []);
  return {
    landmarks: landmarksOf(lines, sightings),
    uses: namesIn(syntax?.code ?? text),
    imports: namesIn(imports.join(' ')),
  };
}

function namesIn(text: string): string[] {
  return [...new Set(text.match(NAME))];
}
