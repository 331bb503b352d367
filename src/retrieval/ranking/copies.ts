import type { IndexedDocument } from '../index/shard.ts';

/** Where a file stands in a build. Files with one `source` are forms of each other, and the least `remove` was written. */
interface Lineage {
  readonly source: string;
  readonly remove: number;
}

const SCRIPT = /(\.d)?\.([cm]?)([jt])sx?$/i;
/** Folders that only say which form their files are in, as in `dist/esm/` or `build/lib/`. */
const OUTPUT = /(?<=^|\/)(?:dist(?:-\w+)?|build|out|target)\/(?:(?:src|lib|esm?|cjs|commonjs|types|classes)\/)*/;
/** Only JavaScript is compiled into these. In other languages `lib/` and `src/` are both written by hand. */
const SCRIPT_OUTPUT = /(?<=^|\/)(?:lib\/(?:(?:esm?|cjs|commonjs|module|types)\/)?|(?:esm?|cjs|commonjs|types)\/)/;
const SOURCE = /(?<=^|\/)(?:src|source)\//;

const lineages = new WeakMap<IndexedDocument, Lineage>();

/** Returns the test of whether a document is a built form of another among `documents`. */
export function copiesAmong(documents: () => readonly IndexedDocument[]): (indexed: IndexedDocument) => boolean {
  let least: Map<string, number> | undefined;
  return (indexed) => {
    const { source, remove } = lineageOf(indexed);
    if (remove === 0) return false;
    least ??= leastRemoves(documents());
    return remove > (least.get(source) ?? remove);
  };
}

function leastRemoves(documents: readonly IndexedDocument[]): Map<string, number> {
  const least = new Map<string, number>();
  for (const { source, remove } of documents.map(lineageOf)) {
    least.set(source, Math.min(remove, least.get(source) ?? remove));
  }
  return least;
}

function lineageOf(indexed: IndexedDocument): Lineage {
  let lineage = lineages.get(indexed);
  if (!lineage) {
    const { file, path } = indexed;
    const { source, remove } = lineageOfPath(path);
    lineage = { source: file.slice(0, -path.length) + source, remove };
    lineages.set(indexed, lineage);
  }
  return lineage;
}

function lineageOfPath(path: string): Lineage {
  const [, declaration, moduleKind, language] = SCRIPT.exec(path) ?? [];
  const stem = path.replace(SCRIPT, '.js');
  const isCompiled = Boolean(declaration) || language?.toLowerCase() === 'j';
  // TypeScript comes before JavaScript, that before its other module formats, and declarations last.
  const form = declaration ? 3 : isCompiled ? (moduleKind ? 2 : 1) : 0;
  const sourceAt = stem.search(SOURCE);
  const outputAt = stem.search(OUTPUT);
  if (outputAt >= 0 && (sourceAt < 0 || outputAt < sourceAt))
    return { source: stem.replace(OUTPUT, ''), remove: 8 + form };
  if (sourceAt >= 0) return { source: stem.replace(SOURCE, ''), remove: form };
  return isCompiled ? { source: stem.replace(SCRIPT_OUTPUT, ''), remove: 4 + form } : { source: stem, remove: 0 };
}
