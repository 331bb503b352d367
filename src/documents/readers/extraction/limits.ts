import { UnreadableError } from '../reader.ts';

/** A sheet of a million cells unpacks to about 50 MB. Pictures are never unpacked, and do not count. */
export const MAX_UNPACKED_MEGABYTES = 128;
/** Some 5,000 pages. */
const MAX_TEXT_MILLIONS = 16;

export function checkUnpacked(bytes: number): void {
  if (bytes > MAX_UNPACKED_MEGABYTES * 2 ** 20)
    throw new UnreadableError(`It unpacks to more than ${MAX_UNPACKED_MEGABYTES} MB`);
}

export function checkLength(characters: number): void {
  if (characters > MAX_TEXT_MILLIONS * 1e6)
    throw new UnreadableError(`Its text has more than ${MAX_TEXT_MILLIONS} million characters`);
}
