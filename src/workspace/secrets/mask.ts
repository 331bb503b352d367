import { createCueFinder } from './cues.ts';
import { CALL_CUES, findArguments } from './find-arguments.ts';
import { findAssigned } from './find-assigned.ts';
import { findByPlace, PLACE_CUES } from './find-by-place.ts';
import { findColumns } from './find-columns.ts';
import { findKeyBlocks, type Stretch } from './find-key-blocks.ts';
import { findTokens } from './find-tokens.ts';
import { NAME_CUES } from './names.ts';

/** No brackets, which would read as a citation, and nothing that a JSON string would have to escape. */
const MASK = '***MASKED***';

const findCues = createCueFinder([...NAME_CUES, ...PLACE_CUES, ...CALL_CUES]);

/** Each secret as the stretches that hold it. No stretch holds a line end, the end of a string or half an escape. */
export function findSecrets(text: string, path: string): Stretch[][] {
  const cues = findCues(text);
  const single = [
    ...findTokens(text),
    ...findByPlace(text, cues),
    ...findAssigned(text, path, cues),
    ...findArguments(text, cues),
    ...findColumns(text, path),
  ];
  return [...findKeyBlocks(text), ...single.map((stretch) => [stretch])];
}

/** Replaces each secret. Every line keeps its number, and JSON stays valid. `path` tells the text's language. */
export function maskSecrets(text: string, path = ''): { readonly text: string; readonly count: number } {
  const stretches = findSecrets(text, path)
    .flatMap((secret, id) => secret.map(([start, end]) => ({ id, start, end })))
    .sort((a, b) => a.start - b.start || a.id - b.id);
  const pieces: string[] = [];
  const masked = new Set<number>();
  let position = 0;
  for (const { id, start, end } of stretches) {
    // Two rules often find the same secret; the second only widens the mask.
    if (start >= position) {
      pieces.push(text.slice(position, start), MASK);
      masked.add(id);
    }
    position = Math.max(position, end);
  }
  return { text: masked.size === 0 ? text : pieces.join('') + text.slice(position), count: masked.size };
}
