import * as z from 'zod/mini';
import { excerptSource } from '../../prompt/source.ts';
import { searchable } from '../../workspace/contexts/scope.ts';
import { defineTool } from '../tool.ts';

/** A few thousand tokens at most, so that one call does not use up the turn's room. */
const HITS = 6;

export const search = defineTool({
  name: 'search',
  description: 'Find passages in the workspace by keywords or identifiers.',
  arguments: z.strictObject({ query: z.string().check(z.minLength(1)) }),
  summary: ({ query }) => `Search for “${query}”`,
  async run({ query }, { corpus, scope }) {
    const { hits, partial } = await corpus.search({ ...searchable(scope), query, limit: HITS });
    const notes = [hits.length === 0 && 'No passage matches.', partial && 'The index is still partial.'];
    return { text: notes.filter(Boolean).join(' '), sources: hits.map((hit) => excerptSource(hit, hit.notes)) };
  },
});
