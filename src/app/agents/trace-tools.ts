import * as z from 'zod/mini';
import { defineTool, type Tool, ToolError } from '../../tools/tool.ts';
import { allFigures, joined } from '../../tracing/inspect/labels.ts';
import { traceText, unwrapped } from '../../tracing/inspect/trace-text.ts';
import type { Traces } from '../../tracing/traces.ts';
import type { GroundworkApi } from '../api.ts';

const LISTED_TRACES = 30;

export function traceTools(api: GroundworkApi, traces: Traces): Tool[] {
  const listTraces = defineTool({
    name: 'list_traces',
    description:
      "List the traces of this workspace's LLM applications, newest first. " +
      'A filter holds words to find in prompts, answers and errors, and terms such as status:failed or last:2d.',
    arguments: z.strictObject({ filter: z.optional(z.string()) }),
    summary: ({ filter }) => (filter ? `List traces that match “${filter}”` : 'List traces'),
    async run({ filter }) {
      const found = await api.listTraces({ text: filter });
      const lines = found
        .slice(0, LISTED_TRACES)
        .flatMap(({ traceId }) => traces.summary(traceId) ?? [])
        .map((it) =>
          joined(it.traceId, unwrapped(it.name), new Date(it.startedAt).toISOString(), it.model, allFigures(it)),
        );
      if (found.length > LISTED_TRACES) lines.push(`…and ${found.length - LISTED_TRACES} more. Use a narrower filter.`);
      return { text: lines.join('\n') || 'No trace matches.' };
    },
  });

  const readTrace = defineTool({
    name: 'read_trace',
    description: 'Read one trace: its spans, with their prompts, answers, tool calls, errors, tokens and cost.',
    arguments: z.strictObject({ traceId: z.string().check(z.minLength(1)) }),
    summary: ({ traceId }) => `Read trace ${traceId}`,
    async run({ traceId }, { corpus }) {
      // The store holds the traces of other folders too, which are none of this agent's business.
      const listed = (await api.listTraces()).find((trace) => trace.traceId === traceId.toLowerCase());
      const text = listed && (await traceText(traces, listed.traceId, corpus.mask));
      if (!text) throw new ToolError(`There is no trace with the id "${traceId}". list_traces shows those there are.`);
      return { text };
    },
  });

  return [listTraces, readTrace];
}
