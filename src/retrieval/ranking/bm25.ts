/** The usual value: a second occurrence adds about a third of the first. */
const SATURATION = 1.2;

export function rarity(total: number, holding: number): number {
  return Math.log(1 + (Math.max(total - holding, 0) + 0.5) / (holding + 0.5));
}

/** 1 for a single occurrence in a text of average length. */
export function frequencyScore(
  count: number,
  relativeLength: number,
  lengthEffect: number,
  saturation = SATURATION,
): number {
  return (count * (SATURATION + 1)) / (count + saturation * (1 - lengthEffect + lengthEffect * relativeLength));
}
