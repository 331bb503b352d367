import { formatCount, formatTokens } from '../../../base/format.ts';
import type { Model } from '../../../models/model.ts';
import { PromptTooLargeError } from '../../../prompt/budget/too-large.ts';
import type { Prompt } from '../../../prompt/build-prompt.ts';
import type { Omission, ToolRound } from '../../../prompt/input.ts';
import { forecastCache, type RequestShape } from '../../../prompt/ledger/forecast.ts';
import type { CacheForecast, LedgerRow, Meter, PromptPart } from '../../../prompt/ledger/ledger.ts';
import { TOOLS } from '../../../tools/registry.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Asked, Gathered } from '../gather/gather.ts';
import type { Found } from '../retrieve.ts';
import { type Limits, limitsOf } from './limits.ts';

/** What a prompt is built from, whichever model it is for. */
export interface Material {
  readonly asked: Asked;
  readonly gathered: Gathered;
  readonly found: Found;
}

/** How far a turn has come with one model. */
export interface Progress {
  readonly rounds: readonly ToolRound[];
  /** Files that the model asked for and was refused. */
  readonly refused: readonly Omission[];
  /** A lower cap, after the server said that the prompt was too long. */
  readonly budget?: number;
  readonly withoutTools?: boolean;
}

export const NO_PROGRESS: Progress = { rounds: [], refused: [] };

/** A prompt, with what the user is told about it. The counts outside `prompt` are corrected for the model. */
export interface Plan {
  readonly prompt: Prompt;
  readonly limits: Limits;
  readonly meter: Meter;
  readonly ledger: readonly LedgerRow[];
  readonly notices: readonly string[];
  readonly forecast?: CacheForecast;
  readonly shape?: RequestShape;
}

/** The one way to a prompt, so that a preview shows what a turn then sends. */
export async function planPrompt(
  dependencies: TurnDependencies,
  { asked, gathered, found }: Material,
  model: Model | undefined,
  progress: Progress = NO_PROGRESS,
): Promise<Plan> {
  const { prompts } = dependencies;
  const settings = dependencies.settings();
  const limits = await limitsOf(dependencies, model);
  const tools =
    settings.tools && limits.facts?.tools && !progress.withoutTools ? TOOLS.map(({ schema }) => schema) : [];
  const { instructions, pins, attachments, selected, editorNote, history } = gathered;
  const prompt = await prompts
    .build({
      cap: Math.min(limits.budget, progress.budget ?? limits.budget),
      passageTokens: settings.passageTokens,
      instructions,
      tools,
      pins,
      contexts: gathered.contexts.map((context) => ({
        ...context,
        hits: found.hits.filter(({ contextId }) => contextId === context.id),
      })),
      attachments,
      selected,
      editorNote,
      omitted: [...gathered.omitted, ...progress.refused],
      history,
      question: asked.question.text,
      query: found.query,
      rounds: progress.rounds,
      previous: asked.memory?.layout,
    })
    .catch((error: unknown) => {
      throw error instanceof PromptTooLargeError
        ? new PromptTooLargeError(`${error.message} ${capCause(limits)}`)
        : error;
    });

  const scaled = (tokens: number): number => Math.floor(tokens * limits.scale);
  const parts = Object.fromEntries(
    Object.entries(prompt.parts).map(([part, tokens]) => [part, scaled(tokens)]),
  ) as Record<PromptPart, number>;
  const { cap, cappedBy, contextWindow, replyReserve, estimated } = limits;
  const shape = model && { modelId: model.config.id, at: Date.now(), segments: prompt.segments };
  const forecast = shape && bestForecast(dependencies, shape, asked, limits);
  return {
    prompt,
    limits,
    shape,
    meter: {
      parts,
      total: Object.values(parts).reduce((sum, tokens) => sum + tokens),
      cap,
      cappedBy,
      contextWindow,
      replyReserve,
      estimated,
    },
    ledger: prompt.ledger.map((row) => ({ ...row, tokens: scaled(row.tokens) })),
    forecast: forecast && { ...forecast, tokens: scaled(forecast.tokens) },
    notices: [...dependencies.workspace.notices(), ...found.notices, ...noticesOf(prompt, tools.length > 0, limits)],
  };
}

/** The conversation's own last request explains a miss; this window's last one may have warmed more of the cache. */
function bestForecast(
  { lastRequests }: TurnDependencies,
  next: RequestShape,
  { memory }: Asked,
  { facts }: Limits,
): CacheForecast {
  const own = forecastCache(next, memory?.request, facts?.cache);
  const windows = forecastCache(next, lastRequests.get(next.modelId), facts?.cache);
  if (windows.tokens <= own.tokens) return own;
  return memory && windows.cause ? windows : { tokens: windows.tokens };
}

function noticesOf({ overflows, layout, tools }: Prompt, wantedTools: boolean, limits: Limits): string[] {
  return [
    ...overflows.map(
      ({ path, tokens }) => `The pin ${path} (${formatTokens(tokens)} tokens) does not fit whole. ${capCause(limits)}`,
    ),
    ...(layout.historyStart > 0
      ? [`To stay under the cap, the model no longer sees the first ${formatCount(layout.historyStart, 'turn')}.`]
      : []),
    ...(wantedTools && tools.length === 0 ? ['The cap leaves no room for tools, so the model has none.'] : []),
  ];
}

function capCause({ cap, cappedBy, contextWindow = 0, replyReserve }: Limits): string {
  return cappedBy === 'setting'
    ? `The setting groundwork.maxPromptTokens caps a prompt at ${formatTokens(cap)}.`
    : `The model's window of ${formatTokens(contextWindow)}, less ${formatTokens(replyReserve)} reserved for the reply, leaves ${formatTokens(cap)}.`;
}
