import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

/** Reads `tree-sitter` or `tree-sitter-<grammar>`. In a build, `scripts/grammars.mjs` stands in for this file. */
export function readWasm(name: string): Promise<Uint8Array> {
  return readFile(createRequire(import.meta.url).resolve(`@vscode/tree-sitter-wasm/wasm/${name}.wasm`));
}
