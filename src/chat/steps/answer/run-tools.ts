import type { Validated } from '../../../base/validation.ts';
import type { ToolCall } from '../../../models/model.ts';
import type { Omission, ToolResult } from '../../../prompt/input.ts';
import { readCall, toolNamed, type ValidCall } from '../../../tools/read-call.ts';
import { TOOLS } from '../../../tools/registry.ts';
import { type CallContext, failed, runCall, textOf } from '../../../tools/run-call.ts';
import type { Running } from '../../live-turn.ts';

/** More calls than this in one round could each be given only a scrap of the room. */
const MAX_CALLS = 16;
/** What the chat shows of a result. */
const SHOWN_CHARACTERS = 1500;

export interface RoundOutcome {
  /** In the order of the calls. */
  readonly results: readonly ToolResult[];
  readonly refused: readonly Omission[];
  /** Not one call named a tool and gave it valid arguments. */
  readonly allInvalid: boolean;
}

/** Runs a reply's calls together, each in a span. A failure becomes a result that the model can act on. */
export async function runTools(
  calls: readonly ToolCall[],
  context: Omit<CallContext, 'signal'>,
  running: Running,
): Promise<RoundOutcome> {
  const prepared = calls.map((call, index) => ({ call, invocation: prepare(call, index) }));
  const outcomes = await Promise.all(
    prepared.map(({ call, invocation }) => runInSpan(call, invocation, context, running)),
  );
  running.signal.throwIfAborted();
  return {
    results: outcomes.map(({ result }) => result),
    refused: outcomes.flatMap(({ omission }) => omission ?? []),
    allInvalid: prepared.every(({ invocation }) => !invocation.ok),
  };
}

function prepare(call: ToolCall, index: number): Validated<ValidCall> {
  if (index >= MAX_CALLS) return { ok: false, problem: `Make at most ${MAX_CALLS} calls at once.` };
  return readCall(TOOLS, call);
}

async function runInSpan(
  { id, name, arguments: written }: ToolCall,
  invocation: Validated<ValidCall>,
  context: Omit<CallContext, 'signal'>,
  { live, span: parent, signal }: Running,
): Promise<{ result: ToolResult; omission?: Omission }> {
  // A span's name is kept at every recording level, so it must not be text that the model made up.
  const known = toolNamed(TOOLS, name)?.schema.name ?? 'unknown';
  const span = parent.child(`execute_tool ${known}`, 'tool', {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.tool.name': known,
    'gen_ai.tool.call.id': id,
    'gen_ai.tool.call.arguments': written,
  });
  const use = {
    id,
    name,
    arguments: written,
    spanId: span.spanId,
    summary: invocation.ok ? invocation.value.summary : `Invalid call to ${name}`,
  };
  live.setToolUse({ ...use, status: 'pending' });
  const result = invocation.ok ? await runCall(invocation.value, { ...context, signal }) : failed(invocation.problem);
  const { isError, text, omission } = result;
  span.set({ 'gen_ai.tool.call.result': textOf(result) });
  span.end(isError ? { status: 'failure', error: new Error(text), severity: 'warning' } : { status: 'success' });
  live.setToolUse({
    ...use,
    status: isError ? 'failure' : 'success',
    result: textOf(result).slice(0, SHOWN_CHARACTERS),
  });
  const sources = result.sources.map((source) => ({ ...source, contextId: context.scope.contextOf(source.file)?.id }));
  return { result: { callId: id, isError: isError || undefined, text, sources }, omission };
}
