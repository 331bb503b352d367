import type { FileName } from '../document.ts';
import type { Place } from './place.ts';

/** One line of a document, or with `partial` a piece of one. */
export interface ListedLine extends FileName, Pick<Place, 'revision'> {
  readonly line: number;
  readonly text: string;
  readonly partial?: boolean;
}

/** A longer line is minified or data, and would take the room of many others. */
const MAX_CHARACTERS = 300;

/** A line, or of a long one the piece around a column. No piece starts or ends with half a surrogate pair. */
export function clipLine(
  line: string,
  column: () => number,
  most = MAX_CHARACTERS,
): Pick<ListedLine, 'text' | 'partial'> {
  if (line.length <= most) return { text: line };
  const start = Math.max(0, Math.min(column() - Math.floor(most / 3), line.length - most));
  return { text: line.slice(start, start + most).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, ''), partial: true };
}
