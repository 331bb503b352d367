import type { ToolCall } from '../../../models/model.ts';
import type { Delivery } from '../../../prompt/parts/tool-rounds.ts';
import type { ValidCall } from '../../../tools/read-call.ts';
import type { CallResult } from '../../../tools/run-call.ts';
import type { Tool } from '../../../tools/tool.ts';
import type { Outcome, Span } from '../../../tracing/span.ts';
import type { ToolUse } from '../../turn.ts';
import { capCause } from '../build/limits.ts';
import type { Plan } from '../build/plan.ts';
import type { Running } from '../step.ts';

/** What the chat shows of a result. */
const SHOWN_CHARACTERS = 1500;

interface Row {
  readonly span: Span;
  readonly call: ValidCall | undefined;
  use: ToolUse;
  /** When the tool ended, in epoch milliseconds, and why if it failed. */
  ended?: { readonly at: number; readonly problem?: string };
  /** What the latest request held of the result. */
  delivered?: string;
}

/**
 * The chat's row and the span of each tool call. Both tell what the model was given, which only the next request
 * decides, so they stay open after the tool has ended.
 */
export class ToolRows {
  readonly #running: Running;
  #rows: Row[] = [];

  constructor(running: Running) {
    this.#running = running;
  }

  /** Returns what to call with the tool's result. */
  open(written: ToolCall, tool: Tool | undefined, call: ValidCall | undefined): (result: CallResult) => void {
    const { id, name } = written;
    // A span's name is kept at every recording level, so it must not be text that the model made up.
    const known = tool?.schema.name ?? 'unknown';
    const attributes = {
      'gen_ai.tool.name': known,
      'gen_ai.tool.call.id': id,
      'gen_ai.tool.call.arguments': written.arguments,
    };
    const [startedAt, timer] = [Date.now(), performance.now()];
    const span = this.#running.span.child(`execute_tool ${known}`, 'tool', attributes, startedAt);
    const summary = call?.summary() ?? `Invalid call to ${name}`;
    const use = { id, name, arguments: written.arguments, spanId: span.spanId, summary, status: 'pending' } as const;
    const row: Row = { span, call, use };
    this.#rows.push(row);
    this.#running.live.setToolUse(use);
    return ({ isError, text, table }) => {
      row.ended = { at: startedAt + performance.now() - timer, problem: isError ? text : undefined };
      if (table) this.#change(row, { table });
      if (isError) this.#change(row, { status: 'failure', result: text?.slice(0, SHOWN_CHARACTERS) });
    };
  }

  /** A request is leaving with this prompt, whose deliveries are in the order of the calls. */
  show({ prompt, limits }: Plan): void {
    for (const [index, row] of this.#rows.entries()) {
      const delivery: Delivery | undefined = prompt.deliveries[index];
      if (!delivery || delivery.text === row.delivered) continue;
      const { text, sources, cut } = delivery;
      const cause = cut && (cut.cause === 'prompt-cap' ? `${cut.reason} ${capCause(limits)}` : cut.reason);
      row.delivered = text;
      this.#change(row, {
        summary: row.call && !row.ended?.problem ? row.call.summary(sources) : row.use.summary,
        result: text.slice(0, SHOWN_CHARACTERS),
        status: row.ended?.problem || cut?.sent === 'none' ? 'failure' : 'success',
        cut: cut && cause ? { sent: cut.sent, cause } : undefined,
      });
      if (cause) this.#running.live.notice(`The model did not get all that its tools returned. ${cause}`);
    }
  }

  /** The server took the request, so what it held is what the model got. */
  settle(): void {
    for (const { span, use, ended, delivered } of this.#rows) {
      span.set({
        'gen_ai.tool.call.result': delivered ?? ended?.problem,
        'groundwork.tool.sent': delivered === undefined ? 'none' : (use.cut?.sent ?? 'whole'),
        'groundwork.content.tool_cut': use.cut?.cause,
      });
      span.end(outcomeOf(use, ended?.problem), ended?.at);
    }
  }

  /** No request will follow. A call that is still running, or whose result no request held, was for nothing. */
  close(): void {
    for (const row of this.#rows) if (row.use.status === 'pending') this.#change(row, { status: 'cancelled' });
    this.settle();
    this.#rows = [];
  }

  #change(row: Row, change: Partial<ToolUse>): void {
    row.use = { ...row.use, ...change };
    this.#running.live.setToolUse(row.use);
  }
}

function outcomeOf({ status, cut }: ToolUse, problem: string | undefined): Outcome {
  if (status !== 'failure') return { status: status === 'success' ? 'success' : 'cancelled' };
  return { status, error: new Error(problem ?? `The result was not sent. ${cut?.cause}`), severity: 'warning' };
}
