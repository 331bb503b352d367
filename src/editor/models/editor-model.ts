import * as vscode from 'vscode';
import { messageOf } from '../../log.ts';
import { USUAL_CACHE_RULES } from '../../models/caching.ts';
import { ContextWindow, type WindowMemory } from '../../models/context-window.ts';
import type { Discovery } from '../../models/discovery.ts';
import { listAt, textAt, valueAt } from '../../models/json.ts';
import type { Message, Model, ModelConfig, ModelRequest, Reply, StreamOptions } from '../../models/model.ts';
import { ModelError } from '../../models/model-error.ts';
import { usesOwnTokenizer } from '../../models/model-names.ts';
import { ReplyDraft } from '../../models/reply-draft.ts';
import { replyReserve } from '../../models/reply-reserve.ts';
import { readComplaint } from '../../models/server-complaint.ts';
import { serverError } from '../../models/server-error.ts';
import { StallWatch } from '../../models/stall.ts';
import { argumentsOf, withoutEmpty } from '../../models/wire/wire.ts';

/** The provider's extension may have to start first, but a turn should not wait long for a number. */
const DISCOVERY_MILLISECONDS = 3000;

/** How the `model` of an entry names one of the editor's models. */
export function editorModelName({ vendor, id }: vscode.LanguageModelChat): string {
  return `${vendor}/${id}`;
}

/** A model that another extension provides, such as Copilot. The editor reports no usage, so cost stays unknown. */
export function createEditorModel(config: ModelConfig, memory?: WindowMemory): Model {
  const window = new ContextWindow(config.contextWindow, memory);
  let takesTools = config.tools ?? true;
  return {
    config,
    provider: 'vscode',

    async facts() {
      const contextWindow = window.tokens(undefined);
      return {
        contextWindow,
        replyReserve: replyReserve(config, contextWindow, true),
        exactTokens: usesOwnTokenizer(config.model),
        tools: takesTools,
        cache: USUAL_CACHE_RULES,
        price: config.price,
      };
    },

    async discover(signal) {
      const ask = (): Promise<Discovery> =>
        unlessAborted(find(config), AbortSignal.any([signal, AbortSignal.timeout(DISCOVERY_MILLISECONDS)])).then(
          ({ maxInputTokens }) => ({ contextWindow: maxInputTokens || undefined, settled: true }),
          () => ({ settled: false }),
        );
      await window.refresh(ask, signal);
    },

    async stream(request, options) {
      const tools = takesTools ? request.tools : [];
      try {
        return await streamFromEditor(config, { ...request, tools }, options);
      } catch (thrown) {
        options.signal.throwIfAborted();
        const error = explain(thrown, config, tools.length > 0);
        if (error.kind === 'tools-refused') takesTools = false;
        if (error.details.contextWindow) window.overflowed(error.details.contextWindow);
        throw error;
      }
    },
  };
}

async function find({ model }: ModelConfig): Promise<vscode.LanguageModelChat> {
  const [vendor, ...id] = model.split('/');
  const [found] = await vscode.lm.selectChatModels(id.length > 0 ? { vendor, id: id.join('/') } : { id: model });
  if (found) return found;
  throw new ModelError('unknown-model', `The editor has no model "${model}". Is its extension enabled and signed in?`);
}

async function streamFromEditor(config: ModelConfig, request: ModelRequest, options: StreamOptions): Promise<Reply> {
  const draft = new ReplyDraft(options);
  const stall = new StallWatch(config, () => draft.hasText);
  const signal = AbortSignal.any([options.signal, stall.signal]);
  const cancellation = new vscode.CancellationTokenSource();
  const messages = withoutEmpty(request.messages);
  // The editor cannot forbid tool calls, so the last round goes without tools.
  const tools = (request.mustAnswer ? [] : request.tools).map(({ parameters, ...tool }) => ({
    ...tool,
    inputSchema: parameters,
  }));
  const modelOptions = config.temperature === undefined ? undefined : { temperature: config.temperature };
  const body = JSON.stringify({
    model: config.model,
    tools,
    messages: messages.map(({ cacheMark: _, ...sent }) => sent),
    modelOptions,
  });

  const read = async (): Promise<void> => {
    const model = await find(config);
    signal.throwIfAborted();
    options.onEvent({ type: 'request', url: `vscode.lm:${config.model}`, body });
    const justification = 'Groundwork sends your question, with the files that you chose, to get an answer.';
    const { stream } = await model.sendRequest(
      messages.map(toEditorMessage),
      { justification, tools, modelOptions },
      cancellation.token,
    );
    for await (const part of stream) {
      if (signal.aborted) return;
      readPart(part, draft);
      stall.restart();
    }
    draft.finish = 'stop';
  };

  try {
    stall.restart();
    await unlessAborted(read(), signal);
    return draft.toReply(config.id, body);
  } finally {
    stall.stop();
    if (signal.aborted) cancellation.cancel();
    cancellation.dispose();
  }
}

/** The editor's stable API has no system role. */
function toEditorMessage(message: Message): vscode.LanguageModelChatMessage {
  const text = new vscode.LanguageModelTextPart(message.text);
  if (message.role === 'tool') {
    return vscode.LanguageModelChatMessage.User([new vscode.LanguageModelToolResultPart(message.callId, [text])]);
  }
  if (message.role !== 'assistant') return vscode.LanguageModelChatMessage.User([text]);
  const calls = (message.toolCalls ?? []).map(
    (call) => new vscode.LanguageModelToolCallPart(call.id, call.name, argumentsOf(call)),
  );
  return vscode.LanguageModelChatMessage.Assistant([...(message.text ? [text] : []), ...calls]);
}

function readPart(part: unknown, draft: ReplyDraft): void {
  if (part instanceof vscode.LanguageModelTextPart) {
    draft.addText(part.value);
  } else if (part instanceof vscode.LanguageModelToolCallPart) {
    draft.begin();
    draft.toolCalls = [...draft.toolCalls, { id: part.callId, name: part.name, arguments: JSON.stringify(part.input) }];
  } else {
    // The class of a thinking part is not in the stable API. It is the only other part with text for its value.
    const value = valueAt(part, 'value');
    draft.addReasoning([value, ...listAt(value)].map((piece) => textAt(piece)).join(''));
  }
}

function explain(error: unknown, { model }: ModelConfig, hasTools: boolean): ModelError {
  if (error instanceof ModelError) return error;
  const message = messageOf(error);
  switch (textAt(error, 'code')) {
    case 'NoPermissions':
      return new ModelError(
        'configuration',
        `Groundwork is not allowed to use ${model}. Allow it when the editor asks, or choose another model.`,
      );
    case 'Blocked':
      return new ModelError(
        'no-credit',
        `The editor has blocked requests to ${model}, as when a quota is used up. ${message}`,
      );
    case 'NotFound':
      return new ModelError('unknown-model', `The editor no longer has the model "${model}".`);
    default:
      return serverError(readComplaint(message), undefined, {
        host: "The model's extension",
        hasKey: true,
        mask: String,
        model,
        hasTools,
      });
  }
}

/** A provider may ignore cancellation, and Stop must not wait for it. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
