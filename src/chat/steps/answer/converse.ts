import { sha256 } from '../../../base/hash.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import type { Model, ModelRequest, Reply } from '../../../models/model.ts';
import { UNSEEN_NOTE_TOKENS } from '../../../prompt/parts/unseen.ts';
import type { Profile } from '../../../tracing/span.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { LiveTurn, Running } from '../../live-turn.ts';
import { build, profileOf } from '../build/build.ts';
import { type Material, NO_PROGRESS, type Plan, type Progress } from '../build/plan.ts';
import { summarisePins } from '../helper/summaries.ts';
import { runTools } from './run-tools.ts';
import { send } from './send.ts';

/** Rounds in a row with no valid call, after which the model is not going to mend them. */
const MAX_INVALID_ROUNDS = 3;
/** After an overflow our count is known to be off, so the second try leaves a wide margin. */
const OVERFLOW_SHARE = 0.6;
const NO_TOOLS: Partial<ModelRequest> = { tools: [], mustAnswer: false };

export interface Attempt extends Running {
  readonly model: Model;
  /** Another model takes over if this one fails. */
  readonly hasFallback: boolean;
  setProfile(profile: Profile): void;
}

/** Talks with one model until it answers: model ⇄ tools. The answer streams into the live turn. */
export async function converse(dependencies: TurnDependencies, given: Material, attempt: Attempt): Promise<void> {
  const { model, live, signal } = attempt;
  const { maxRounds, reuseAnswers } = dependencies.settings();
  await model.discover(signal);
  const { material, plan: first } = await firstPlan(dependencies, given, attempt);

  let plan = first;
  let progress = NO_PROGRESS;
  let invalidRounds = 0;
  let withholdTools = false;
  for (; ; plan = await build(dependencies, material, model, progress, attempt)) {
    const mustAnswer =
      progress.rounds.length >= maxRounds || invalidRounds >= MAX_INVALID_ROUNDS || !plan.prompt.hasRoomForTools;
    const request = { ...requestOf(plan, mustAnswer, dependencies), ...(withholdTools && NO_TOOLS) };
    if (lacksResults(plan, progress))
      live.notice('Some tool calls did not fit under the cap, so their results were not sent.');
    const isFirst = progress.rounds.length === 0;
    const requestHash = isFirst ? sha256(JSON.stringify([model.config, request])) : undefined;
    if (isFirst) attempt.setProfile(profileOf(plan.prompt, model));

    const stored =
      requestHash && reuseAnswers && !material.asked.question.turnId && dependencies.store.answerTo(requestHash);
    if (stored) return live.update({ answer: stored, answeredBy: 'reused', cost: live.turn.cost ?? 0 });

    const reply = await send(dependencies, { model, request, plan, isFirst }, attempt).catch((error: unknown) => {
      progress = recover(error, plan, progress, live);
    });
    if (!reply) continue;

    const calls = reply.message.toolCalls ?? [];
    if (calls.length === 0 || reply.finish === 'length' || request.tools.length === 0)
      return conclude(reply, requestHash, attempt);
    if (mustAnswer) {
      // Some servers, Ollama among them, ignore `tool_choice`. Taking the tools away costs the cache, so it comes second.
      withholdTools = true;
      continue;
    }
    const { results, refused, allInvalid } = await runTools(
      calls,
      { ...dependencies, scope: material.gathered.scope },
      attempt,
    );
    progress = {
      ...progress,
      rounds: [...progress.rounds, { message: reply.message, results }],
      refused: [...progress.refused, ...refused],
    };
    invalidRounds = allInvalid ? invalidRounds + 1 : 0;
    if (invalidRounds >= MAX_INVALID_ROUNDS && attempt.hasFallback) {
      throw new ModelError(
        'invalid-tool-calls',
        `${model.config.id} made invalid tool calls ${invalidRounds} times in a row.`,
      );
    }
  }
}

/** Only a built prompt tells which pins do not fit, so one that needs a summary is built twice. */
async function firstPlan(
  dependencies: TurnDependencies,
  given: Material,
  attempt: Attempt,
): Promise<{ material: Material; plan: Plan }> {
  const plan = await build(dependencies, given, attempt.model, NO_PROGRESS, attempt);
  const pins = await summarisePins(dependencies, given.gathered.pins, plan.prompt.overflows, attempt);
  if (pins === given.gathered.pins) return { material: given, plan };
  const material = { ...given, gathered: { ...given.gathered, pins } };
  return { material, plan: await build(dependencies, material, attempt.model, NO_PROGRESS, attempt) };
}

function requestOf({ prompt, limits }: Plan, mustAnswer: boolean, { workspace }: TurnDependencies): ModelRequest {
  const { messages, tools } = prompt;
  const cacheKey = sha256(JSON.stringify([messages[0]?.text, workspace.roots().map(({ name }) => name)])).slice(0, 32);
  return {
    messages,
    tools,
    mustAnswer: mustAnswer && tools.length > 0,
    maxOutputTokens: limits.replyReserve,
    cacheKey,
  };
}

function lacksResults({ prompt }: Plan, { rounds }: Progress): boolean {
  const held = prompt.messages.filter(({ role }) => role === 'tool');
  return held.length < rounds.flatMap(({ results }) => results).length;
}

/** The progress to try again with, for the two failures that another prompt can mend. */
function recover(error: unknown, { prompt }: Plan, progress: Progress, live: LiveTurn): Progress {
  if (error instanceof ModelError && error.kind === 'tools-refused' && prompt.tools.length > 0) {
    live.notice('This model refuses tools, so it was asked without them.');
    return { ...NO_PROGRESS, budget: progress.budget, withoutTools: true };
  }
  if (error instanceof ModelError && error.kind === 'overflow' && progress.budget === undefined) {
    live.notice('The server said that the prompt was too long, so a smaller one was sent.');
    const essential = prompt.parts.instructions + prompt.parts.question;
    return {
      ...progress,
      budget: essential + UNSEEN_NOTE_TOKENS + Math.floor((prompt.tokens - essential) * OVERFLOW_SHARE),
    };
  }
  throw error;
}

function conclude({ message, finish }: Reply, requestHash: string | undefined, { model, live }: Attempt): void {
  const { id } = model.config;
  if (finish === 'length') {
    live.update({ cutShort: true });
    return;
  }
  if (message.text.trim() === '') {
    if (message.toolCalls?.length)
      throw new ModelError('invalid-tool-calls', `${id} called tools when it had to answer.`);
    // Any other empty reply has already failed as it was read.
    throw new ModelError('bad-reply', `The content filter of ${id} blocked the answer.`);
  }
  if (finish === 'content-filter') live.notice("The provider's content filter ended this answer early.");
  else live.keep({ requestHash });
}
