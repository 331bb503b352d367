import type { Landmark } from '../../documents/passages/landmarks.ts';
import { formatOf, isCode } from '../../documents/readers/format.ts';
import { languageOf } from '../../documents/syntax/languages.ts';
import type { SearchScope } from '../corpus.ts';
import type { IndexParts } from '../index/backlog.ts';
import { byPath } from '../index/catalog.ts';
import { nameKey } from '../terms/word.ts';
import { byImportance, defines, isOwnedBy, partsOf, sideOf } from './names.ts';
import { definedIn, documentsOf, holdersOf, landmarkReader, type SymbolParts } from './reading.ts';
import type { Defined, Definitions, SymbolRequest } from './symbol.ts';

/** These look-ups follow keystrokes, so they parse little ahead of the index: about a tenth of a second's worth. */
const PARSED_CHARACTERS = 200_000;
const MAX_UNPARSED_FILES = 20;
/** More than a list to choose from has rows. */
const MAX_LISTED_FILES = 200;
export async function findDefinitions(parts: SymbolParts, request: SymbolRequest): Promise<Definitions> {
  const { name, owners } = partsOf(request.name);
  const holders = holdersOf(parts, request, name).filter(({ path }) => isCode(formatOf(path)));
  const defining = holders.filter(({ file }) => isListedIn(parts, file, name));
  // The patterns of the first pass miss some definitions.
  const unparsed = holders.filter(({ file }) => !parts.index.current(file)?.isParsed).slice(0, MAX_UNPARSED_FILES);
  const read = landmarkReader(parts, PARSED_CHARACTERS);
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
  const read = landmarkReader(parts, PARSED_CHARACTERS);
  const found: Defined[] = [];
  for await (const document of documentsOf(parts, candidates.slice(0, Math.min(request.limit, MAX_LISTED_FILES))))
    found.push(...definedIn(document, (await read(document)).filter(matches)));
  return found
    .sort((a, b) => sideOf(a) - sideOf(b) || nameKey(a.name).length - nameKey(b.name).length || byImportance(a, b))
    .slice(0, request.limit);
}

export function isListedIn({ index }: SymbolParts, file: string, name: string): boolean {
  return index.current(file)?.names.includes(` ${nameKey(name)} `) ?? false;
}

/** Whether any file is code, as far as its name or the index tells. */
export function holdsCode({ catalog, index }: IndexParts, scope: SearchScope): boolean {
  const admits = catalog.admitting(scope);
  for (const { file, path } of catalog.entries.values()) {
    if ((languageOf(path) || index.get(file)?.names) && admits(file)) return true;
  }
  return false;
}
