import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Document, isRefusal } from '../../documents/document.ts';
import { findDefinitions as findByShape } from '../../documents/passages/code.ts';
import { type Landmark, landmarksOf, signatureOf } from '../../documents/passages/landmarks.ts';
import { Lines } from '../../documents/passages/lines.ts';
import { formatOf, isCode } from '../../documents/readers/format.ts';
import type { FileEntry } from '../../workspace/gate/gate.ts';
import type { SearchScope } from '../corpus.ts';
import type { Documents } from '../documents.ts';
import type { IndexParts } from '../index/backlog.ts';
import { byPath } from '../index/catalog.ts';
import { FREQUENCIES, tokenOf } from '../index/tokens.ts';
import { sideKindOf } from '../ranking/file-rules.ts';
import { termsOf } from '../terms/count-terms.ts';
import { nameKey } from '../terms/word.ts';
import type { Defined, Definitions, SymbolRequest } from './symbol.ts';

export interface SymbolParts extends IndexParts {
  readonly documents: Documents;
  readonly throwIfStopped: () => void;
}

/** What one look-up may parse ahead of the index, about half a second's worth. The patterns read the rest. */
const PARSED_PER_LOOK_UP = 1_000_000;
/** A name that so many files hold or define is too common for one more of them to matter. */
const MAX_FILES = 200;
const KIND_ORDER = ['type', 'function', 'value', 'label'];

/** `Flask.run`, `Flask::run`, `Flask#run` and `$app->run()` are all an owner and a name. */
export function partsOf(written: string): { readonly owners: readonly string[]; readonly name: string } {
  const owners = written
    .trim()
    .replace(/\([^()]*\)$/, '')
    .split(/\.|::?|->|\\|(?<=\w)#/)
    .map((part) => part.replace(/^[(*&]+|\)$/g, ''));
  return { name: owners.pop() ?? '', owners: owners.filter((owner) => !/^(?:\$?this|self|cls|)$/.test(owner)) };
}

export async function findDefinitions(parts: SymbolParts, request: SymbolRequest): Promise<Definitions> {
  const { name, owners } = partsOf(request.name);
  const key = ` ${nameKey(name)} `;
  const holders = holdersOf(parts, request, name).filter(({ path }) => isCode(formatOf(path)));
  const defining = holders.filter(({ file }) => parts.index.current(file)?.names.includes(key));
  // The patterns of the first pass miss some definitions.
  const unparsed = holders.filter(({ file }) => !parts.index.current(file)?.isParsed).slice(0, MAX_FILES);
  const read = landmarkReader(parts);
  const found: Defined[] = [];
  for await (const document of documentsOf(parts, [...new Set([...defining, ...unparsed])])) {
    if (!name || !document.text.includes(name)) continue;
    found.push(
      ...definedIn(
        document,
        (await read(document)).filter((landmark) => defines(landmark, name)),
      ),
    );
  }
  const definitions = found.filter((defined) => isOwnedBy(defined, owners)).sort(byImportance);
  return { definitions: definitions.slice(0, request.limit), total: definitions.length };
}

export async function listSymbols(parts: SymbolParts, request: SymbolRequest): Promise<Defined[]> {
  const { name, owners } = partsOf(request.name);
  const [prefix, owner] = [nameKey(name), nameKey(owners.at(-1) ?? '')];
  if (prefix + owner === '') return [];
  const pattern = new RegExp(` ${prefix}\\S*`, 'g');
  const candidates = parts.catalog.entriesOf(request).flatMap((entry) => {
    const names = parts.index.current(entry.file)?.names ?? '';
    const keys = owner && !names.includes(` ${owner} `) ? null : names.match(pattern);
    const shortest = keys?.reduce((least, { length }) => Math.min(least, length), Number.POSITIVE_INFINITY);
    return shortest ? [{ ...entry, shortest }] : [];
  });
  candidates.sort((a, b) => sideOf(a) - sideOf(b) || a.shortest - b.shortest || byPath(a, b));
  const matches = ({ name: own, kind, qualified }: Landmark): boolean =>
    kind !== 'label' &&
    nameKey(own).startsWith(prefix) &&
    (!owner || nameKey(qualified.split('.').at(-2) ?? '') === owner);
  const read = landmarkReader(parts, PARSED_PER_LOOK_UP / 10);
  const found: Defined[] = [];
  for await (const document of documentsOf(parts, candidates.slice(0, Math.min(request.limit, MAX_FILES))))
    found.push(...definedIn(document, (await read(document)).filter(matches)));
  return found
    .sort((a, b) => sideOf(a) - sideOf(b) || nameKey(a.name).length - nameKey(b.name).length || byImportance(a, b))
    .slice(0, request.limit);
}

/** Ruby's `valid?` is asked for with its mark or without, and so are `#secret` and `@name`. */
export function defines({ name: own, kind }: Landmark, name: string): boolean {
  return kind !== 'label' && (own === name || own.replace(/^[#@]+|[?!=]$/g, '') === name);
}

/** Each owner is among the definition's folders, its file and what holds it, in that order. */
export function isOwnedBy({ path, qualified }: Defined, owners: readonly string[]): boolean {
  const chain = [...path.replace(/\.[^./]+$/, '').split('/'), ...qualified.split('.').slice(0, -1)];
  let at = 0;
  return owners.every((owner) => {
    at = chain.indexOf(owner, at) + 1;
    return at > 0;
  });
}

export const sideOf = ({ path }: { readonly path: string }): number => (sideKindOf(path) ? 1 : 0);

export function byImportance(a: Defined, b: Defined): number {
  const kinds = KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind);
  return sideOf(a) - sideOf(b) || kinds || byPath(a, b) || a.line - b.line;
}

/** Every file that may hold the name: those that the index says do, and those whose present text it has not seen. */
export function holdersOf({ catalog, index }: SymbolParts, scope: SearchScope, name: string): FileEntry[] {
  // The last term of an identifier is the whole of it.
  const term = termsOf(name).at(-1);
  const { table, lookUp } = index.postings();
  const holding = new Set<string | undefined>();
  for (const step of term ? FREQUENCIES.keys() : []) {
    for (const passage of lookUp(tokenOf(term ?? '', step)))
      holding.add(table.documents[table.owners[passage] ?? 0]?.file);
  }
  return catalog.entriesOf(scope).filter(({ file, bytes, modifiedAt }) => {
    const indexed = index.get(file);
    return !term || holding.has(file) || indexed?.bytes !== bytes || indexed.modifiedAt !== modifiedAt;
  });
}

/** Reads through the gate, and lets other calls in between two files. */
export async function* documentsOf(
  { gate, index, throwIfStopped }: SymbolParts,
  files: readonly { readonly file: string }[],
): AsyncGenerator<Document> {
  for (const { file } of files) {
    await nextTurn();
    throwIfStopped();
    // A file that the indexer has not read yet may still prove to be generated.
    const document = index.get(file) || !gate.whySkipped(file) ? await gate.read(file) : undefined;
    if (document && !isRefusal(document) && !document.isExport) yield document;
  }
}

/** Returns the reader of documents' definitions for one look-up, which parses at most `allowance` characters. */
export function landmarkReader(
  { documents }: SymbolParts,
  allowance = PARSED_PER_LOOK_UP,
): (document: Document) => Promise<readonly Landmark[]> {
  let left = allowance;
  return async (document) => {
    const format = formatOf(document.path);
    const known = isCode(format) ? documents.knownStructureOf(document)?.landmarks : [];
    if (known) return known;
    left -= document.text.length;
    if (left >= 0) return (await documents.structureOf(document)).landmarks;
    const lines = new Lines(document.text);
    return landmarksOf(lines, findByShape(format, lines));
  };
}

export function definedIn({ file, path, text }: Document, landmarks: readonly Landmark[]): Defined[] {
  if (landmarks.length === 0) return [];
  const lines = new Lines(text);
  return landmarks.map((landmark) => {
    const { name, kind, qualified, line, first, last } = landmark;
    const range = { startLine: first + 1, endLine: last + 1 };
    return { file, path, name, kind, qualified, line: line + 1, ...range, signature: signatureOf(lines, landmark) };
  });
}
