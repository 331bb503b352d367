export interface Cover {
  peril: string;
  limit: number;
  excess: number;
  singleItemLimit?: number;
}

/** What a claim pays, given the value of each item that was lost. */
export function settle(cover: Cover, itemValues: number[]): number {
  const itemLimit = cover.singleItemLimit ?? Infinity;
  const loss = itemValues.reduce((sum, value) => sum + Math.min(value, itemLimit), 0);
  return Math.max(0, Math.min(loss, cover.limit) - cover.excess);
}
