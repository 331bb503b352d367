import type { SpanDetail } from '../../traces.ts';
import { type Fields, fieldsOf, firstText, listOf, numbered, numberOf } from './fields.ts';
import { inputMessages, outputMessages, type SpanMessage } from './messages.ts';
import {
  type CheckedCitation,
  citationsOf,
  type LedgerLine,
  ledgerOf,
  passagesOf,
  type RankedPassage,
} from './passages.ts';

export interface SpanError {
  readonly type?: string;
  readonly message?: string;
  readonly stack?: string;
}

export interface Evaluation {
  readonly name: string;
  readonly score?: number;
  readonly label?: string;
  readonly explanation?: string;
}

export interface OfferedTool {
  readonly name: string;
  readonly description?: string;
  readonly parameters?: string;
}

/** What a span says, whether it follows GenAI, OpenInference, OpenLLMetry or Vercel AI. */
export interface SpanContent {
  readonly inputMessages: readonly SpanMessage[];
  readonly outputMessages: readonly SpanMessage[];
  /** A tool's arguments, a search's query, or whatever else went in, when it is not messages. */
  readonly input?: string;
  readonly output?: string;
  readonly passages: readonly RankedPassage[];
  readonly ledger: readonly LedgerLine[];
  readonly citations: readonly CheckedCitation[];
  readonly offeredTools: readonly OfferedTool[];
  readonly evaluations: readonly Evaluation[];
  readonly errors: readonly SpanError[];
  readonly finishReason?: string;
}

/** The attribute that holds the exact body of a model request. */
export const REQUEST_BODY = 'groundwork.content.request';

const INPUT_KEYS = [
  'gen_ai.tool.call.arguments',
  'gen_ai.retrieval.query.text',
  'ai.toolCall.args',
  'ai.toolCall.input',
  'gcp.vertex.agent.tool_call_args',
  'reranker.query',
  'input.value',
  'traceloop.entity.input',
  'ai.value',
  'ai.values',
  'gcp.vertex.agent.llm_request',
];

const OUTPUT_KEYS = [
  'gen_ai.tool.call.result',
  'ai.toolCall.result',
  'ai.toolCall.output',
  'gcp.vertex.agent.tool_response',
  'output.value',
  'traceloop.entity.output',
  'gcp.vertex.agent.llm_response',
];

const FINISH_KEYS = [
  'llm.finish_reason',
  'llm.response.finish_reason',
  'gen_ai.completion.0.finish_reason',
  'ai.response.finishReason',
];

function offeredToolsOf(attributes: Fields): OfferedTool[] {
  const conventions = [
    listOf(attributes['gen_ai.tool.definitions']),
    numbered(attributes, 'llm.tools').map((tool) => tool['tool.json_schema']),
    numbered(attributes, 'llm.request.functions'),
    listOf(attributes['ai.prompt.tools']),
  ];
  return (conventions.find((list) => list.length > 0) ?? []).map(fieldsOf).map((outer) => {
    const tool = { ...outer, ...fieldsOf(outer.function) };
    return {
      name: firstText(tool, 'name', 'type') ?? 'unnamed',
      description: firstText(tool, 'description'),
      parameters: firstText(tool, 'parameters', 'inputSchema', 'input_schema'),
    };
  });
}

function evaluationsOf({ attributes, events }: SpanDetail): Evaluation[] {
  const inEvents = events.flatMap((event) => evaluationOf(event.attributes) ?? []);
  const own = evaluationOf(attributes);
  return own && !inEvents.some(({ name }) => name === own.name) ? [own, ...inEvents] : inEvents;
}

function evaluationOf(fields: Fields): Evaluation | undefined {
  const name = firstText(fields, 'gen_ai.evaluation.name', 'evaluation.name');
  const score = numberOf(fields['gen_ai.evaluation.score.value'] ?? fields['evaluation.score']);
  const label = firstText(fields, 'gen_ai.evaluation.score.label', 'evaluation.label');
  if (name === undefined && score === undefined && label === undefined) return undefined;
  const explanation = firstText(fields, 'gen_ai.evaluation.explanation', 'evaluation.explanation');
  return { name: name ?? 'evaluation', score, label, explanation };
}

function errorsOf({ attributes, events, status, statusMessage }: SpanDetail): SpanError[] {
  const exceptions = [...events.map((event) => event.attributes), attributes]
    .map((fields) => ({
      type: firstText(fields, 'exception.type', 'error.kind'),
      message: firstText(fields, 'exception.message', 'error.message'),
      stack: firstText(fields, 'exception.stacktrace', 'error.stack'),
    }))
    .filter(({ type, message, stack }) => type ?? message ?? stack);
  if (status !== 'failure') return exceptions;
  const [first, ...others] = exceptions;
  const type = first?.type ?? firstText(attributes, 'error.type');
  return [{ type, message: first?.message ?? statusMessage, stack: first?.stack }, ...others];
}

export function contentOf(span: SpanDetail): SpanContent {
  const { attributes } = span;
  const [asked, answered, passages] = [inputMessages(span), outputMessages(span), passagesOf(attributes)];
  const finish = attributes['gen_ai.response.finish_reasons'] ?? firstText(attributes, ...FINISH_KEYS);
  const embedded = numbered(attributes, 'embedding.embeddings').flatMap(
    (item) => firstText(item, 'embedding.text') ?? [],
  );
  return {
    inputMessages: asked,
    outputMessages: answered,
    // Beside messages or passages, the plain value repeats them in a library's own serialisation.
    input: asked.length > 0 ? undefined : embedded.join('\n\n') || firstText(attributes, ...INPUT_KEYS),
    output: answered.length + passages.length > 0 ? undefined : firstText(attributes, ...OUTPUT_KEYS),
    passages,
    ledger: ledgerOf(attributes),
    citations: citationsOf(attributes),
    offeredTools: offeredToolsOf(attributes),
    evaluations: evaluationsOf(span),
    errors: errorsOf(span),
    finishReason: listOf(finish).find((reason) => typeof reason === 'string'),
  };
}
