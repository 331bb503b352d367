import { WorkerChannel } from '../base/worker-channel.ts';
import type { Document } from '../documents/document.ts';
import { PromptTooLargeError } from './budget/too-large.ts';
import type { Prompt } from './build-prompt.ts';
import type { PromptInput } from './input.ts';
import type { Source } from './source.ts';
import type { PromptFunctions } from './worker.ts';

/** Everything that needs the tokenizer, which is too large and slow for the extension host's thread. */
export interface PromptBuilder {
  /** Rejects with a `PromptTooLargeError` when not even the question fits. */
  build(input: PromptInput): Promise<Prompt>;
  count(texts: readonly string[]): Promise<number[]>;
  pieces(document: Document, budget: number, limit: number): Promise<Source[]>;
  dispose(): Promise<void>;
}

export function createPromptBuilder(script: string): PromptBuilder {
  const channel = new WorkerChannel<PromptFunctions>({ script });
  return {
    async build(input) {
      const result = await channel.call('build', input);
      if ('tooLarge' in result) throw new PromptTooLargeError(result.tooLarge);
      return result;
    },
    count: (texts) => channel.call('count', texts),
    pieces: (document, budget, limit) => channel.call('pieces', document, budget, limit),
    dispose: () => channel.dispose(),
  };
}
