import { withDeadline } from '../base/abort.ts';
import { formatCount } from '../base/format.ts';
import { messageOf } from '../base/log.ts';
import { fitSource, fitText } from '../prompt/budget/fit.ts';
import type { Omission } from '../prompt/input.ts';
import { renderSource } from '../prompt/markup.ts';
import type { Source } from '../prompt/source.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import type { ValidCall } from './read-call.ts';
import { type ToolContext, ToolError, type ToolOutput } from './tool.ts';

/** About 12,000 tokens. A turn's caps are usually tighter, but another agent's call meets no others. */
const MAX_CHARACTERS = 50_000;
/** No tool needs nearly this long, even on a cold index, so one that takes longer is stuck. */
const DEADLINE_MS = 30_000;

/** What the caller of a tool supplies. */
export interface CallContext extends Omit<ToolContext, 'corpus'> {
  readonly corpus: Pick<Corpus, 'until'>;
}

/** What a call gave, masked and capped. */
export interface CallResult extends Pick<ToolOutput, 'table'> {
  /** The tool could not serve the call, and `text` says why. */
  readonly isError: boolean;
  readonly text?: string;
  readonly sources: readonly Source[];
  /** Names the cap, when the result was cut. */
  readonly cut?: string;
  /** A file that was asked for and refused. */
  readonly omission?: Omission;
}

/** The one way to run a tool, for the chat and for other agents. Rejects only when the signal is aborted. */
export async function runCall(call: ValidCall, context: CallContext): Promise<CallResult> {
  const deadline = { what: call.tool.schema.name, milliseconds: call.tool.deadlineMs ?? DEADLINE_MS };
  try {
    return await withDeadline(context.signal, deadline, async (signal) => {
      const corpus = context.corpus.until(signal);
      const result = await attempt(call, { ...context, corpus, signal });
      const ignored = call.ignored.length > 0 && `Unknown arguments were ignored: ${call.ignored.join(', ')}.`;
      const text = [ignored, result.text].filter(Boolean).join('\n');
      // Masking comes first, as a secret that a cut had split would no longer be recognised.
      return capped({ ...result, text: text ? await corpus.mask(text) : undefined });
    });
  } catch (error) {
    context.signal.throwIfAborted();
    return failed(messageOf(error));
  }
}

export function failed(problem: string): CallResult {
  return { isError: true, text: `Error: ${problem}`, sources: [] };
}

/** A result as one text, for a caller that builds no prompt of ours. */
export function textOf({ text, sources, cut }: CallResult): string {
  return [text, sources.map(renderSource).join('').trim(), cut].filter(Boolean).join('\n\n');
}

async function attempt(call: ValidCall, context: ToolContext): Promise<CallResult> {
  try {
    const { text, sources = [], table } = await call.run(context);
    return { isError: false, text, sources, ...(table && { table }) };
  } catch (error) {
    return { ...failed(messageOf(error)), omission: error instanceof ToolError ? error.omission : undefined };
  }
}

function capped(result: CallResult): CallResult {
  const lengthOf = (text: string): number => text.length;
  const text = result.text && fitText(result.text, MAX_CHARACTERS, lengthOf, (piece) => piece);
  const sources: Source[] = [];
  let left = MAX_CHARACTERS - (text?.length ?? 0);
  for (const source of result.sources) {
    const piece = fitSource(source, left, lengthOf);
    if (piece) sources.push(piece);
    if (piece !== source) break;
    left -= renderSource(piece).length;
  }
  const isWhole = text === result.text && sources.at(-1) === result.sources.at(-1);
  const cut = `One result holds at most ${formatCount(MAX_CHARACTERS, 'character')}.`;
  return isWhole ? result : { ...result, text, sources, cut };
}
