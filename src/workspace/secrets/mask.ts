import { findSecrets } from './find-secrets.ts';

/** No brackets, which would read as a citation, and nothing that a JSON string would have to escape. */
const MASK = '***MASKED***';

/** Replaces each secret. Every line keeps its number, and JSON stays valid. */
export function maskSecrets(text: string): { readonly text: string; readonly count: number } {
  const stretches = findSecrets(text)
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
