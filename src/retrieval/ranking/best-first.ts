/** Most searches are settled within the first batch, so most scores are never put in order. */
const FIRST_BATCH = 256;
const GROWTH = 4;

/** The places of the scores above zero, with those scores, highest first. */
export function* bestFirst(scores: Float64Array): Generator<readonly [place: number, score: number]> {
  const ascending = scores.toSorted();
  for (let size = FIRST_BATCH, above = Number.POSITIVE_INFINITY; above > 0; size *= GROWTH) {
    const least = ascending[ascending.length - size] ?? 0;
    const batch: [number, number][] = [];
    scores.forEach((score, place) => {
      if (score > 0 && score >= least && score < above) batch.push([place, score]);
    });
    yield* batch.sort((a, b) => b[1] - a[1]);
    above = least;
  }
}
