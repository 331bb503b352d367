import { messageOf } from '../../../base/log.ts';
import { USUAL_CACHE_RULES } from '../../../models/caching.ts';
import { ContextWindow, type WindowMemory } from '../../../models/catalog/context-window.ts';
import type { Discovery } from '../../../models/catalog/discovery.ts';
import { usesOwnTokenizer } from '../../../models/catalog/model-names.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import { readComplaint } from '../../../models/errors/server-complaint.ts';
import { serverError } from '../../../models/errors/server-error.ts';
import { textAt } from '../../../models/json.ts';
import type { Model, ModelConfig } from '../../../models/model.ts';
import { replyReserve } from '../../../models/reply-reserve.ts';
import { inputLimitOf, streamFromEditor } from './editor-stream.ts';

/** The provider's extension may have to start first, but a turn should not wait long for a number. */
const DISCOVERY_MILLISECONDS = 3000;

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
        inputLimitOf(config, AbortSignal.any([signal, AbortSignal.timeout(DISCOVERY_MILLISECONDS)])).then(
          (contextWindow) => ({ contextWindow, holds: 'a while' }),
          () => ({ holds: 'not' }),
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
