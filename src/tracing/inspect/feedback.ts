import type { Feedback } from '../traces.ts';

/** Far above a real note or tag, and small enough to keep in every summary. */
export const MAX_NOTE_LENGTH = 20_000;
export const MAX_TAG_LENGTH = 100;
export const MAX_TAGS = 100;

/** Tags as typed: separated by commas, with or without `#`. */
export function parseTags(text: string): string[] {
  return [...new Set(text.split(',').map((tag) => tag.replace(/^[\s#]+/, '').trim()))].filter(Boolean);
}

/** Why the feedback cannot be stored, if it cannot. */
export function feedbackProblem({ note = '', tags }: Feedback): string | undefined {
  if (note.length > MAX_NOTE_LENGTH) return `A note can hold ${MAX_NOTE_LENGTH.toLocaleString('en-US')} characters.`;
  if (tags.some((tag) => tag.length > MAX_TAG_LENGTH)) return `A tag can hold ${MAX_TAG_LENGTH} characters.`;
  return tags.length > MAX_TAGS ? `A trace can have ${MAX_TAGS} tags.` : undefined;
}
