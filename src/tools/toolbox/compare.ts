import * as z from 'zod/mini';
import { isRefusal } from '../../documents/document.ts';
import { refusalError } from '../read-allowed.ts';
import { allowedAt, KEPT_PAGE, outputOf } from '../run-query.ts';
import { defineTool } from '../tool.ts';

export const compare = defineTool({
  name: 'compare',
  description: 'List every difference between two files: by pointer for JSON and YAML, by line otherwise.',
  arguments: z.strictObject({
    left: z.string().check(z.minLength(1)),
    right: z.string().check(z.minLength(1)),
    offset: z.optional(z.int()),
  }),
  summary: ({ left, right }) => `Compare ${left} with ${right}`,
  async run({ left, right, offset = 0 }, context) {
    const sides = { left: allowedAt(left, context), right: allowedAt(right, context) };
    const result = await context.corpus.compare({ ...sides, skip: Math.max(0, offset), page: KEPT_PAGE });
    if (isRefusal(result)) throw refusalError(result);
    return outputOf(result, (next) => `For those after these, give the offset ${next}.`);
  },
});
