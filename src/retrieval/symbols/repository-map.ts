import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { shortened } from '../../base/format.ts';
import { type Document, isRefusal } from '../../documents/document.ts';
import { type Landmark, signatureOf } from '../../documents/passages/landmarks.ts';
import { Lines } from '../../documents/passages/lines.ts';
import { type Structure, structureFrom } from '../../documents/syntax/structure.ts';
import type { SearchScope } from '../corpus.ts';
import { byPath } from '../index/catalog.ts';
import { awaitsParsing, byNearness, type Parsing } from '../index/parsing.ts';
import type { IndexedDocument } from '../index/shard.ts';
import { type CodeFile, type Selection, selectMain } from './main-definitions.ts';
import { sideOf } from './names.ts';
import { documentsOf, landmarkReader, pauser, type SymbolParts } from './reading.ts';

/** A first map waits this long for parsing, which takes the project's own code first. */
const PATIENCE_MS = 1500;
/** So much of what is still not parsed is read by the patterns, in about half a second. */
const GUESSED_CHARACTERS = 2_000_000;
/** Ranking more would take seconds. The files nearest the top of the tree are taken. */
const MAX_RANKED_FILES = 3000;
/** The map leads the cached prompt, so it is ranked again only after this share of the files has changed… */
const CHANGED_FILES = 0.1;
/** …and replaced only if it then lacks this share of the main definitions. */
const CHANGED_DEFINITIONS = 0.2;
const MAX_SIGNATURE_LENGTH = 80;
/** The files of one map, should every one have been edited since it was parsed. */
const PARSED_CHARACTERS = 1_000_000;

const README = /(?:^|\/)readme(?:\.(?:md|rst|txt))?$/i;
/** Room for a logo, badges and a table of contents above the first paragraph. */
const README_CHARACTERS = 8000;
const MAX_INTRODUCTION_LENGTH = 500;
const HEADING = /^\s*(?:#.*|.*\n[=~-]{3,}$)/;
/** Not a badge, a list, markup or a directive. */
const PROSE = /^\s*(?:> )?[*_`[]{0,2}\p{L}/u;

interface Ranked {
  readonly selection: Selection;
  /** By file, the checksum of the text that was ranked. */
  readonly versions: ReadonlyMap<string, number>;
}

/** The maps of the scopes that were asked about. */
export class RepositoryMaps {
  readonly #parsing: Parsing;
  readonly #ranked = new LRUCache<string, Ranked>({ max: 50 });

  constructor(parsing: Parsing) {
    this.#parsing = parsing;
  }

  /** A text for each file. It holds no line numbers, which every edit would change. */
  async of(parts: SymbolParts, scope: SearchScope): Promise<string[]> {
    const selection = await this.#selectionOf(parts, scope);
    const admits = parts.catalog.admitting(scope);
    const read = landmarkReader(parts, PARSED_CHARACTERS);
    const texts = await introductionOf(parts, scope);
    for await (const document of documentsOf(
      parts,
      [...selection.keys()].filter(admits).map((file) => ({ file })),
    )) {
      const lines = describe(document, await read(document), selection.get(document.file) ?? new Set());
      if (lines.length > 0) texts.push([document.path, ...lines].join('\n  '));
    }
    return texts;
  }

  async #selectionOf(parts: SymbolParts, { contexts }: SearchScope): Promise<Selection> {
    const key = JSON.stringify(contexts.map(({ members }) => members));
    if (!this.#ranked.get(key)?.selection.size)
      await Promise.race([this.#parsing.finish(), sleep(PATIENCE_MS, undefined, { ref: false })]);
    const known = this.#ranked.get(key);
    const code = codeOf(parts, { contexts });
    if (known && !hasChanged(known, code)) return known.selection;

    const pause = pauser(parts.throwIfStopped);
    const files: CodeFile[] = [];
    for (const { file, path, checksum } of code) {
      await pause();
      const structure = parts.index.structureOf(file, checksum) ?? (await guessStructure(parts, file));
      if (structure) files.push({ file, path, structure });
    }
    const fresh = await selectMain(files, pause);
    const selection = known && isAlike(known.selection, fresh) ? known.selection : fresh;
    this.#ranked.set(key, { selection, versions: new Map(code.map(({ file, checksum }) => [file, checksum])) });
    return selection;
  }
}

/** The opening of the topmost README: definitions say what a project is made of, but not what it is for. */
async function introductionOf(parts: SymbolParts, scope: SearchScope): Promise<string[]> {
  const readmes = parts.catalog.entriesOf(scope).filter(({ path }) => README.test(path) && !sideOf({ path }));
  const topmost = readmes.sort((a, b) => a.path.length - b.path.length || byPath(a, b)).slice(0, 1);
  for await (const { path, text } of documentsOf(parts, topmost)) {
    const paragraphs = text
      .slice(0, README_CHARACTERS)
      .replace(/^```.*?^```/gms, '')
      .split(/\n\s*\n/);
    const opening = paragraphs.find((paragraph) => PROSE.test(paragraph.replace(HEADING, '')));
    const words = opening?.replace(HEADING, '').replace(/\s+/g, ' ').trim();
    if (words) return [`${path}\n  ${shortened(words, MAX_INTRODUCTION_LENGTH)}`];
  }
  return [];
}

function codeOf({ catalog, index }: SymbolParts, scope: SearchScope): IndexedDocument[] {
  const indexed = catalog.entriesOf(scope).flatMap(({ file }) => index.get(file) ?? []);
  const code = byNearness(indexed.filter((each) => each.isParsed || awaitsParsing(each)).sort(byPath));
  let left = GUESSED_CHARACTERS;
  return code.slice(0, MAX_RANKED_FILES).filter(({ isParsed, characters }) => {
    if (!isParsed) left -= characters;
    return isParsed || left >= 0;
  });
}

async function guessStructure({ gate }: SymbolParts, file: string): Promise<Structure | undefined> {
  const document = await gate.read(file);
  return isRefusal(document) ? undefined : structureFrom(document.path, document.text);
}

function hasChanged({ versions }: Ranked, code: readonly IndexedDocument[]): boolean {
  const same = code.filter(({ file, checksum }) => versions.get(file) === checksum).length;
  return same < Math.max(versions.size, code.length) * (1 - CHANGED_FILES);
}

function isAlike(known: Selection, fresh: Selection): boolean {
  const kept = [...fresh].flatMap(([file, names]) => [...names].map((name) => known.get(file)?.has(name)));
  return kept.filter((isKept) => !isKept).length <= kept.length * CHANGED_DEFINITIONS;
}

/** A line for each type or function, with the names of a type's members after it. */
function describe({ text }: Document, landmarks: readonly Landmark[], chosen: ReadonlySet<string>): string[] {
  const lines = new Lines(text);
  // The last of a name's overloads is the one with a body.
  const byName = new Map(landmarks.map((landmark) => [landmark.qualified, landmark]));
  const types = new Map(landmarks.flatMap((each) => (each.kind === 'type' ? [[each.qualified, each] as const] : [])));
  const members = new Map<string, string[]>();
  for (const { qualified, name, kind } of byName.values()) {
    if (!chosen.has(qualified)) continue;
    const owner = qualified.slice(0, -name.length - 1);
    if (kind === 'function' && types.has(owner)) members.set(owner, [...(members.get(owner) ?? []), name]);
    else members.set(qualified, members.get(qualified) ?? []);
  }
  return [...members].flatMap(([qualified, names]) => {
    const landmark = types.get(qualified) ?? byName.get(qualified);
    if (!landmark) return [];
    const signature = signatureOf(lines, landmark, MAX_SIGNATURE_LENGTH).replace(/:?(?: # .*| \/\/ .*)?$/, '');
    return names.length > 0 ? `${signature} { ${names.join(', ')} }` : signature;
  });
}
