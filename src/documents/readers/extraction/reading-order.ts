/** `top` is less than `bottom`. */
export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

interface Placed extends Box {
  readonly isProse: boolean;
}

export function boxAround(boxes: readonly Box[]): Box {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { left, right, top, bottom } of boxes) {
    box.left = Math.min(box.left, left);
    box.right = Math.max(box.right, right);
    box.top = Math.min(box.top, top);
    box.bottom = Math.max(box.bottom, bottom);
  }
  return box;
}

/**
 * From the top down, but a column of prose to its end before the next. Where the page does not show an order, that in
 * which it was drawn stands, as most programs draw as one reads.
 */
export function inReadingOrder<T extends Placed>(items: readonly T[]): T[] {
  const regions: T[][] = [];
  for (const band of cut(items, 'top', 'bottom')) {
    const last = regions.at(-1);
    if (last && columnsOf([...last, ...band]).length > 1 && columnsOf(last).length > 1) last.push(...band);
    else regions.push(band);
  }
  const drawn = new Map(items.map((item, at) => [item, at]));
  const asDrawn = (some: readonly T[]): T[] => some.toSorted((a, b) => (drawn.get(a) ?? 0) - (drawn.get(b) ?? 0));
  return regions.flatMap((region) => {
    const columns = columnsOf(region);
    const areProse = columns.length > 1 && columns.every((column) => column.some(({ isProse }) => isProse));
    return areProse ? columns.flatMap((column) => inReadingOrder(asDrawn(column))) : asDrawn(region);
  });
}

function columnsOf<T extends Box>(items: readonly T[]): T[][] {
  return cut(items, 'left', 'right');
}

/** Parts the items wherever a straight line passes between them. */
function cut<T extends Box>(items: readonly T[], start: keyof Box, end: keyof Box): T[][] {
  const parts: T[][] = [];
  let reach = -Infinity;
  for (const item of items.toSorted((a, b) => a[start] - b[start])) {
    if (item[start] > reach) parts.push([]);
    parts.at(-1)?.push(item);
    reach = Math.max(reach, item[end]);
  }
  return parts;
}
