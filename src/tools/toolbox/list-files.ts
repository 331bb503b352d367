import * as z from 'zod/mini';
import { searchable } from '../../workspace/contexts/scope.ts';
import { defineTool } from '../tool.ts';

const MAX_FILES = 200;
/** Each comes with its reason, and a folder of images says the same many times. */
const MAX_SKIPPED = 40;

export const listFiles = defineTool({
  name: 'list_files',
  description: 'List the files, or those that match a glob such as src/**/*.ts.',
  arguments: z.strictObject({ glob: z.optional(z.string()) }),
  summary: ({ glob }) => `List ${glob ?? 'files'}`,
  async run({ glob }, { corpus, scope }) {
    const listing = await corpus.list({ ...searchable(scope), glob, limit: MAX_FILES });
    const paths = listing.files.map(({ path }) => path);
    const skipped = listing.skipped
      .slice(0, MAX_SKIPPED)
      .map(({ path, reason }) => `${path} (not searched: ${reason})`);
    const lines = [...withRest(paths, listing.total), ...withRest(skipped, listing.skippedTotal)];
    return { text: lines.join('\n') || 'No file matches.' };
  },
});

function withRest(lines: readonly string[], total: number): readonly string[] {
  return total > lines.length ? [...lines, `…and ${total - lines.length} more. Use a narrower glob.`] : lines;
}
