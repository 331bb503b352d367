import { messageOf } from '../../base/log.ts';
import type { Validated } from '../../base/validation.ts';
import type { ToolCall } from '../../models/model.ts';
import type { Omission, ToolResult } from '../../prompt/input.ts';
import { renderSource } from '../../prompt/markup.ts';
import { type Invocation, type ToolContext, ToolError } from '../../tools/tool.ts';
import { TOOLS } from '../../tools/toolbox.ts';
import type { Running } from '../live-turn.ts';

/** More calls than this in one round could each be given only a scrap of the room. */
const MAX_CALLS = 16;
/** What the chat shows of a result. */
const SHOWN_CHARACTERS = 1500;
/** More than any prompt could take of one result. A JSON value can run to megabytes. */
const RECORDED_CHARACTERS = 500_000;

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
  context: ToolContext,
  running: Running,
): Promise<RoundOutcome> {
  const prepared = calls.map((call, index) => ({ call, invocation: prepare(call, index) }));
  const outcomes = await Promise.all(
    prepared.map(({ call, invocation }) => runCall(call, invocation, context, running)),
  );
  running.signal.throwIfAborted();
  return {
    results: outcomes.map(({ result }) => result),
    refused: outcomes.flatMap(({ omission }) => omission ?? []),
    allInvalid: prepared.every(({ invocation }) => !invocation.ok),
  };
}

function prepare(call: ToolCall, index: number): Validated<Invocation> {
  if (index >= MAX_CALLS) return { ok: false, problem: `Make at most ${MAX_CALLS} calls at once.` };
  const tool = TOOLS.find(({ schema }) => schema.name === call.name);
  if (!tool) {
    return {
      ok: false,
      problem: `There is no tool "${call.name}". The tools are ${TOOLS.map(({ schema }) => schema.name).join(', ')}.`,
    };
  }
  let written: unknown;
  try {
    // Models write nothing for "no arguments", and null for "leave this one out".
    written = JSON.parse(call.arguments.trim() || '{}', (_, value) => value ?? undefined) ?? {};
  } catch (error) {
    return { ok: false, problem: `The arguments are not valid JSON: ${messageOf(error)}` };
  }
  const invocation = tool.prepare(written);
  return invocation.ok
    ? invocation
    : { ok: false, problem: `Invalid arguments for ${call.name}. ${invocation.problem}` };
}

async function runCall(
  { id, name, arguments: written }: ToolCall,
  invocation: Validated<Invocation>,
  context: ToolContext,
  { live, span: parent }: Running,
): Promise<{ result: ToolResult; omission?: Omission }> {
  // A span's name is kept at every recording level, so it must not be text that the model made up.
  const known = TOOLS.some(({ schema }) => schema.name === name) ? name : 'unknown';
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
  const record = (text: string, status: 'success' | 'failure'): void => {
    span.set({ 'gen_ai.tool.call.result': text.slice(0, RECORDED_CHARACTERS) });
    live.setToolUse({ ...use, status, result: text.slice(0, SHOWN_CHARACTERS) });
  };
  try {
    if (!invocation.ok) throw new ToolError(invocation.problem);
    const output = await invocation.value.run(context);
    record([output.text ?? [], output.sources.map(renderSource).join('')].flat().join('\n').trim(), 'success');
    span.end({ status: 'success' });
    const sources = output.sources.map((source) => ({
      ...source,
      contextId: context.scope.contextOf(source.file)?.id,
    }));
    return { result: { callId: id, text: output.text, sources } };
  } catch (error) {
    const text = `Error: ${messageOf(error)}`;
    record(text, 'failure');
    span.end({ status: 'failure', error, severity: 'warning' });
    return {
      result: { callId: id, isError: true, text, sources: [] },
      omission: error instanceof ToolError ? error.omission : undefined,
    };
  }
}
