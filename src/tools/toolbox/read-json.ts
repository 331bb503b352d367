import * as z from 'zod/mini';
import { isRefusal } from '../../documents/document.ts';
import { formatOf, isJson } from '../../documents/readers/format.ts';
import { excerptSource, wholeSource } from '../../prompt/source.ts';
import { readAllowed } from '../read-allowed.ts';
import { defineTool, ToolError } from '../tool.ts';

export const readJson = defineTool({
  name: 'read_json',
  description: 'Read one value of a JSON file by its JSON Pointer, such as /items/0/name.',
  arguments: z.strictObject({ path: z.string().check(z.minLength(1)), pointer: z.optional(z.string()) }),
  summary: ({ path, pointer }) => `Read ${path}${pointer ? `#${pointerOf(pointer)}` : ''}`,
  async run({ path, pointer: written = '' }, context) {
    const pointer = pointerOf(written);
    const document = await readAllowed(path, context);
    // The records of JSON Lines are no one value, so the whole document is its text.
    const values = pointer === '' ? [] : await context.corpus.readPointers(document.file, [pointer]);
    if (isRefusal(values)) throw new ToolError(values.reason);
    const [value] = values;
    if (value) return { sources: [excerptSource({ ...document, ...value, pointer, partial: true }, document.notes)] };
    // Strictly "/" names the key "", but a model means the root by it.
    if (pointer === '' || pointer === '/') return { sources: [wholeSource(document)] };
    const hint = isJson(formatOf(document.path))
      ? 'A pointer starts with "/", as /items/0/name does. "" is the whole document.'
      : 'It is not named as a JSON file: try read_file.';
    throw new ToolError(`${path} has no value at "${written}". ${hint}`);
  },
});

/** Models write `#/items/0` as a citation does, and leave out the first slash. */
function pointerOf(written: string): string {
  const pointer = written.replace(/^#/, '');
  return pointer === '' || pointer.startsWith('/') ? pointer : `/${pointer}`;
}
