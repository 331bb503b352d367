import { formatTokens } from '../../base/format.ts';
import { sha256 } from '../../base/hash.ts';
import type { Model, ModelRequest } from '../../models/model.ts';
import { callModel } from '../record/call-model.ts';
import { requestOf } from '../record/model-attributes.ts';
import { inSpan, type Profile, type Recorder, type TurnStart } from '../span.ts';
import { OWN_SERVICE } from '../span-record.ts';
import type { Traces } from '../traces.ts';
import { type TurnRecord, turnRecord } from './turn-record.ts';

/** A turn whose request can be sent again. */
export interface Replayable extends TurnRecord {
  readonly request: ModelRequest;
  readonly conversation: Pick<TurnStart, 'conversationId' | 'title'>;
  readonly profile?: Profile;
  /** As the first model counted them, or else estimated. */
  readonly promptTokens: number;
}

interface ReplayOptions {
  readonly recorder: Recorder;
  readonly signal: AbortSignal;
  /** Nothing is recorded before this, so a refusal leaves no trace. */
  readonly onStart: (traceId: string) => void;
}

/** The usual rule of thumb, for a request whose server reported no usage. */
const CHARACTERS_PER_TOKEN = 4;

/** Throws, with the cause for the user, when the trace cannot be replayed. */
export function replayable(traces: Traces, traceId: string): Replayable {
  const record = turnRecord(traces, traceId);
  if (!record) throw new Error('This trace is no longer stored.');
  const { summary, modelSpan } = record;
  const { service, conversationId } = summary;
  if (service !== OWN_SERVICE || !conversationId) {
    throw new Error('Only Groundwork’s own turns can be replayed: another application’s trace holds no exact request.');
  }
  if (!modelSpan) throw new Error('This turn made no request to a model, so there is nothing to replay.');
  const request = requestOf(modelSpan.attributes);
  if (!request) {
    throw new Error(
      'This turn was recorded without its content, so its request cannot be replayed. ' +
        'Set groundwork.traces.recording to "full" to keep the requests of later turns.',
    );
  }
  const promptTokens = modelSpan.usage.input ?? Math.ceil(JSON.stringify(request).length / CHARACTERS_PER_TOKEN);
  const group = traces
    .groups({ since: summary.startedAt }, { limit: Number.MAX_SAFE_INTEGER })
    .find((it) => it.service === service && it.conversationId === conversationId);
  const profile = traces.profiles().find(({ version }) => version === summary.profileVersion);
  return {
    ...record,
    request,
    profile,
    conversation: { conversationId, title: group?.title ?? summary.name },
    promptTokens,
  };
}

/** The prompt is never cut to fit, as it would no longer be the same request. Only the reply's limit may shrink. */
async function requestFor({ request, promptTokens }: Replayable, model: Model): Promise<ModelRequest> {
  const { contextWindow, replyReserve, isPlanLimit } = await model.facts();
  const maxOutputTokens = Math.min(request.maxOutputTokens, replyReserve);
  if (contextWindow !== undefined && promptTokens + maxOutputTokens > contextWindow) {
    throw new Error(
      `The request holds about ${formatTokens(promptTokens)} tokens and its reply needs ${formatTokens(maxOutputTokens)}, ` +
        (isPlanLimit
          ? `but your plan allows ${formatTokens(contextWindow)} a minute. Choose another model or plan.`
          : `but this model’s window is ${formatTokens(contextWindow)}. Choose a model with a larger window.`),
    );
  }
  return { ...request, maxOutputTokens };
}

/** The instructions and tools are the turn's, and the model is another, so a replay has a version of its own. */
function profileOn({ config }: Model, original: Profile): Profile {
  const { api, model, temperature, reasoningEffort } = config;
  const settings = JSON.stringify({ api, model, temperature, reasoningEffort }, undefined, 2);
  const text = `${original.text.trimEnd()}\n\n# Replayed with these model settings instead\n\n${settings}\n`;
  return { version: sha256(text), text };
}

/** Sends the request in a new trace that links to the old one, and resolves to the answer. Tools are not run. */
export async function replay(turn: Replayable, model: Model, options: ReplayOptions): Promise<string> {
  const { recorder, signal, onStart } = options;
  await model.discover(signal);
  signal.throwIfAborted();
  const request = await requestFor(turn, model);
  const { conversation, summary } = turn;
  const root = await recorder.startTurn({ ...conversation, question: summary.name, replayOf: summary.traceId });
  if (turn.profile) root.setProfile(profileOn(model, turn.profile));
  onStart(root.traceId);
  return inSpan(root, async () => {
    const { message } = await callModel(model, request, { parent: root, signal, onEvent: () => {} });
    return message.text;
  });
}
