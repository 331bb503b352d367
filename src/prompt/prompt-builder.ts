import { WorkerChannel } from '../base/worker-channel.ts';
import type { Pieces } from './budget/pieces.ts';
import { PromptTooLargeError } from './budget/too-large.ts';
import type { Prompt } from './build-prompt.ts';
import type { PinnedDocument, PromptInput } from './input.ts';
import type { PromptFunctions } from './worker.ts';

/** Everything that needs the tokenizer, which is too large and slow for the extension host's thread. */
interface PromptCalls {
  /** Rejects with a `PromptTooLargeError` when not even the question fits. */
  build(input: PromptInput): Promise<Prompt>;
  count(texts: readonly string[]): Promise<number[]>;
  pieces(pinned: PinnedDocument, budget: number, limit: number): Promise<Pieces>;
}

export interface PromptBuilder extends PromptCalls {
  /** The same calls, for work that can be stopped: each rejects as soon as the signal is aborted, and frees the worker. */
  until(signal: AbortSignal): PromptCalls;
  dispose(): Promise<void>;
}

export function createPromptBuilder(script: string): PromptBuilder {
  const channel = new WorkerChannel<PromptFunctions>({ script });
  const until = (signal?: AbortSignal): PromptCalls => ({
    async build(input) {
      const result = await channel.callUntil(signal, 'build', input);
      if ('tooLarge' in result) throw new PromptTooLargeError(result.tooLarge, result.needed);
      return result;
    },
    count: (texts) => channel.callUntil(signal, 'count', texts),
    pieces: (pinned, budget, limit) => channel.callUntil(signal, 'pieces', pinned, budget, limit),
  });
  return { ...until(), until, dispose: () => channel.dispose() };
}
