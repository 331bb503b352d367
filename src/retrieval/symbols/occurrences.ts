import { wholeWord } from '../../base/whole-word.ts';
import type { Document, FileName } from '../../documents/document.ts';
import { Lines } from '../../documents/passages/lines.ts';
import { formatOf, isCode } from '../../documents/readers/format.ts';
import { languageOf } from '../../documents/syntax/languages.ts';
import { byPath } from '../index/catalog.ts';
import { isListedIn } from './definitions.ts';
import { byImportance, defines, isOwnedBy, partsOf, sideOf } from './names.ts';
import { definedIn, documentsOf, holdersOf, landmarkReader, type SymbolParts, shownLine } from './reading.ts';
import type { Defined, Occurrence, OccurrenceRequest, Occurrences } from './symbol.ts';

/** What one call parses ahead of the index: a second or two of work. */
const PARSED_CHARACTERS = 3_000_000;
/** Under a tool's deadline, so that a search of gigabytes returns what it found. */
const MILLISECONDS = 20_000;

/** A line that was found. Its text is read only if it is on the page. */
interface Found {
  readonly file: string;
  readonly line: number;
  readonly defines?: Defined;
}

export async function findOccurrences(parts: SymbolParts, request: OccurrenceRequest): Promise<Occurrences> {
  const { name, owners } = partsOf(request.name);
  const word = wholeWord(name);
  const read = landmarkReader(parts, PARSED_CHARACTERS);
  const deadline = performance.now() + MILLISECONDS;
  const definitions: Defined[] = [];
  const uses: Found[] = [];
  let isPartial = parts.isWalking;
  for await (const document of documentsOf(parts, holdersOf(parts, request, name).sort(inReadingOrder))) {
    const { file } = document;
    const lines = linesWith(document, name, word);
    const mayDefine = lines.length > 0 && (!parts.index.current(file)?.isParsed || isListedIn(parts, file, name));
    const landmarks = mayDefine ? (await read(document)).filter((landmark) => defines(landmark, name)) : [];
    const own = definedIn(document, landmarks).filter((defined) => isOwnedBy(defined, owners));
    const defining = new Set(own.map(({ line }) => line));
    for (const defined of own) definitions.push(defined);
    for (const line of lines) if (!defining.has(line)) uses.push({ file, line });
    if (performance.now() > deadline) {
      isPartial = true;
      break;
    }
  }
  const named = [...definitions.sort(byImportance).map((each) => ({ ...each, defines: each })), ...uses];
  // These come last, so that a page holds the same lines whether or not the server answered in time.
  const renamed = await otherReferences(parts, request, named);
  const page = [...named, ...renamed].slice(request.offset, request.offset + request.limit);

  const resolved = new Set(request.references?.map(keyOf));
  const shown = new Map<Found, Occurrence>();
  const byFile = Map.groupBy<string, Found>(page, ({ file }) => file);
  for await (const document of documentsOf(
    parts,
    [...byFile.keys()].map((file) => ({ file })),
  )) {
    const [lines, landmarks] = [new Lines(document.text), await read(document)];
    for (const found of byFile.get(document.file) ?? []) {
      const at = found.line - 1;
      const around = landmarks.findLast(({ first, last, kind }) => first <= at && at <= last && kind !== 'value');
      const line = shownLine(document, lines, at, lines.at(at).search(word));
      shown.set(found, {
        ...line,
        defines: found.defines,
        within: around?.qualified,
        isResolved: resolved.has(keyOf(found)),
      });
    }
  }
  const holds = parts.catalog.holding(request);
  const skipped = [...parts.catalog.skipped.values()].filter(
    ({ file, path, refused }) =>
      (refused === 'generated' || refused === 'too-large') && languageOf(path) && holds(file),
  );
  return {
    lines: page.flatMap((found) => shown.get(found) ?? []),
    definitionCount: definitions.length,
    useCount: uses.length + renamed.length,
    fileCount: new Set([...uses, ...renamed].map(({ file }) => file)).size,
    skippedCount: skipped.length,
    isPartial,
  };
}

const keyOf = ({ file, line }: Found): string => `${line} ${file}`;

/** The project's code, then that of its tests and examples, then prose and data. */
function inReadingOrder(a: FileName, b: FileName): number {
  const groupOf = (name: FileName): number => (isCode(formatOf(name.path)) ? sideOf(name) : 2);
  return groupOf(a) - groupOf(b) || byPath(a, b);
}

/** Counted from 1. */
function linesWith({ text }: Document, name: string, word: RegExp): number[] {
  if (!text.includes(name)) return [];
  const lines = new Lines(text);
  return [...new Set(Array.from(text.matchAll(word), ({ index }) => lines.lineOf(index) + 1))];
}

/** The server's lines that use the symbol under another name, as far as they may be read. */
async function otherReferences(
  parts: SymbolParts,
  request: OccurrenceRequest,
  known: readonly Found[],
): Promise<Found[]> {
  if (!request.references?.length) return [];
  const others = new Map(request.references.map((found) => [keyOf(found), found]));
  for (const found of known) others.delete(keyOf(found));
  const byFile = Map.groupBy(others.values(), ({ file }) => file);
  const readable: Found[] = [];
  for await (const { file, text } of documentsOf(
    parts,
    parts.catalog
      .entriesOf(request)
      .filter(({ file }) => byFile.has(file))
      .sort(byPath),
  )) {
    const { count } = new Lines(text);
    readable.push(
      ...(byFile.get(file) ?? []).filter(({ line }) => line >= 1 && line <= count).sort((a, b) => a.line - b.line),
    );
  }
  return readable;
}
