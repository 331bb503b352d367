import { ModelError } from '../models/errors/model-error.ts';
import type { Model, ModelRequest } from '../models/model.ts';
import { instructionsWith } from '../prompt/instructions.ts';
import { TOOLS } from '../tools/registry.ts';
import { callModel } from '../tracing/record/call-model.ts';
import { unrecordedTurn } from '../tracing/record/unrecorded.ts';
import type { ChatDependencies } from './dependencies.ts';
import { plainRequest } from './steps/answer/request.ts';
import { discoverLimits, type Limits } from './steps/build/limits.ts';

type Parts = Pick<ChatDependencies, 'prompts' | 'settings'>;

const QUESTION = 'Reply with the single word OK.';
/** The reply limit is a turn's, so a model that goes on is hung up on. By now it has shown that it works. */
const ENOUGH_CHARACTERS = 200;

/**
 * Makes the request that a turn would, with its instructions, tools and reply limit, but with nothing of the workspace
 * in it. It resolves once the model has answered, with the refusal of tools if there was one on the way.
 */
export async function testModel(parts: Parts, model: Model, signal: AbortSignal): Promise<ModelError | undefined> {
  let refusal: ModelError | undefined;
  let limits = await discoverLimits(parts, model, signal);
  for (;;) {
    try {
      await ask(model, await requestWithin(parts, limits), signal);
      return refusal;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const learnt = await discoverLimits(parts, model, signal);
      if (learnt.hasTools === limits.hasTools && learnt.cap >= limits.cap) throw error;
      if (error.kind === 'tools-refused') refusal = error;
      limits = learnt;
    }
  }
}

async function requestWithin({ prompts }: Parts, limits: Limits): Promise<ModelRequest> {
  const prompt = await prompts.build({
    cap: limits.budget,
    passageTokens: 0,
    instructions: instructionsWith([]),
    tools: limits.hasTools ? TOOLS.map(({ schema }) => schema) : [],
    pins: [],
    contexts: [],
    attachments: [],
    selected: [],
    named: [],
    editorNote: '',
    omitted: [],
    history: [],
    question: QUESTION,
    query: QUESTION,
    rounds: [],
  });
  return plainRequest(prompt, limits, []);
}

async function ask(model: Model, request: ModelRequest, signal: AbortSignal): Promise<void> {
  const ending = new AbortController();
  let characters = 0;
  let failure: unknown;
  await callModel(model, request, {
    parent: unrecordedTurn(false),
    signal: AbortSignal.any([signal, ending.signal]),
    onEvent(event) {
      if (event.type === 'text' || event.type === 'reasoning') characters += event.text.length;
      if (event.type === 'unfinished') failure = event.error;
      // Nothing is waited out, as the user is watching.
      if (event.type === 'waiting') ending.abort(failure);
      if (characters > ENOUGH_CHARACTERS) ending.abort();
    },
  }).catch((error: unknown) => {
    signal.throwIfAborted();
    if (characters <= ENOUGH_CHARACTERS) throw error;
  });
}
