/** Where each word occurs in a text, in any case. */
export type Cues = ReadonlyMap<string, readonly number[]>;

/** Five bits of each of three characters, which makes a letter's two cases one. */
const HASH_MASK = 0x7fff;
const nextHash = (hash: number, code: number): number => ((hash << 5) | (code & 31)) & HASH_MASK;

/**
 * Returns what finds lower-case words of three characters or more. Every indexed file is masked, and this one pass
 * takes a fraction of the time of a pattern for each word, or of one for all.
 */
export function createCueFinder(words: readonly string[]): (text: string) => Cues {
  const byStart = Map.groupBy(new Set(words), (word) =>
    [0, 1, 2].reduce((hash, at) => nextHash(hash, word.charCodeAt(at)), 0),
  );
  const isStart = new Uint8Array(HASH_MASK + 1);
  for (const hash of byStart.keys()) isStart[hash] = 1;

  return (text) => {
    const cues = new Map<string, number[]>();
    let hash = 0;
    for (let at = 0; at < text.length; at++) {
      hash = nextHash(hash, text.charCodeAt(at));
      if (isStart[hash] === 0) continue;
      const start = at - 2;
      for (const word of byStart.get(hash) ?? []) {
        if (text.slice(start, start + word.length).toLowerCase() !== word) continue;
        if (!cues.get(word)?.push(start)) cues.set(word, [start]);
      }
    }
    return cues;
  };
}
