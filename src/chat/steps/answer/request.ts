import { sha256 } from '../../../base/hash.ts';
import type { Root } from '../../../documents/document.ts';
import { claudeVersion } from '../../../models/catalog/model-names.ts';
import type { Message, ModelConfig, ModelRequest } from '../../../models/model.ts';
import type { Prompt } from '../../../prompt/build-prompt.ts';
import type { Limits } from '../build/limits.ts';
import type { Round, StepNamed } from './loop.ts';

type Content = Pick<ModelRequest, 'tools' | 'messages'>;

/** The request for a prompt that no tool round came before. */
export function plainRequest(
  { messages, tools }: Prompt,
  { replyReserve }: Limits,
  roots: readonly Root[],
): ModelRequest {
  const cacheKey = sha256(JSON.stringify([messages[0]?.text, roots.map(({ name }) => name)])).slice(0, 32);
  return { messages, tools, maxOutputTokens: replyReserve, cacheKey };
}

export function requestOf(
  { plan: { prompt, limits }, offer }: StepNamed<'send'>,
  rounds: readonly Round[],
  { api, model }: ModelConfig,
  roots: readonly Root[],
): ModelRequest {
  const tools = offer === 'withheld' ? [] : prompt.tools;
  const request = {
    ...plainRequest(prompt, limits, roots),
    tools,
    mustAnswer: offer === 'forbidden' && tools.length > 0,
  };
  // Other servers ask for their reasoning back whatever came before it, and some refuse a call without it.
  const signsThinking = api === 'anthropic' || claudeVersion(model) > 0;
  return signsThinking ? { ...request, messages: withoutStaleThinking(request, rounds) } : request;
}

/** Cache marks move with each round, and are no part of what the model read. */
export function digestOf({ tools, messages }: Content): string {
  return sha256(JSON.stringify([tools, messages.map(({ cacheMark, ...message }) => message)]));
}

/** Claude signs its thinking together with all that came before it, and refuses it back once any of that has changed. */
function withoutStaleThinking({ tools, messages }: Content, rounds: readonly Round[]): Message[] {
  const kept: Message[] = [];
  let round = 0;
  for (const message of messages) {
    const isCall = message.role === 'assistant' && message.toolCalls !== undefined;
    const isStale = isCall && rounds[round++]?.after !== digestOf({ tools, messages: kept });
    kept.push(isStale ? { ...message, echo: undefined } : message);
  }
  return kept;
}
