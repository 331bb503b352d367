import { setImmediate as nextTurn } from 'node:timers/promises';
import treeSitter, { type Language as Grammar, type Parser, type Tree } from '@vscode/tree-sitter-wasm';
import type { Language } from './languages.ts';
import { type Syntax, syntaxOf } from './read-tree.ts';
import { readWasm } from './wasm.ts';

/** How long another call to the thread may have to wait. */
const SLICE_MS = 10;
/** Source of the largest size takes a tenth of this. Recovering from errors in what is no source can take minutes. */
const MAX_SLICES = 500;

let runtime: Promise<void> | undefined;
const grammars = new Map<string, Promise<Grammar>>();

/** `undefined` when the parser gave up. */
export async function parse(language: Language, text: string): Promise<Syntax | undefined> {
  const grammar = grammars.get(language.grammar) ?? load(language.grammar);
  grammars.set(language.grammar, grammar);
  const loaded = await grammar;
  // A paused parse keeps its state in its parser, so no two share one.
  const parser = new treeSitter.Parser();
  let tree: Tree | null = null;
  try {
    tree = await parseInSlices(parser.setLanguage(loaded), text);
    return tree ? await syntaxOf(language, tree.rootNode, text) : undefined;
  } finally {
    tree?.delete();
    parser.delete();
  }
}

async function load(name: string): Promise<Grammar> {
  runtime ??= readWasm('tree-sitter').then((wasmBinary) => {
    const options = { wasmBinary, locateFile: (file: string) => file };
    return treeSitter.Parser.init(options);
  });
  await runtime;
  return treeSitter.Language.load(await readWasm(`tree-sitter-${name}`));
}

async function parseInSlices(parser: Parser, text: string): Promise<Tree | null> {
  for (let slice = 0; slice < MAX_SLICES; slice++) {
    const end = performance.now() + SLICE_MS;
    const tree = parser.parse(text, null, { progressCallback: () => performance.now() > end });
    if (tree) return tree;
    await nextTurn();
  }
  return null;
}
