import type { Context } from '../../workspace/contexts/context.ts';

export interface Endpoint {
  readonly baseUrl: string;
  readonly model: string;
}

/** The documents whose passages may be sent. */
export interface EmbeddingScope {
  readonly contexts: readonly Context[];
  readonly excluded?: readonly string[];
}

/** What the user agreed to send, and where. */
export interface EmbeddingPlan extends Endpoint, EmbeddingScope {
  key(): Promise<string | undefined>;
}

/** What has not been embedded yet, and so would be sent. */
export interface Estimate {
  readonly files: number;
  readonly passages: number;
  readonly characters: number;
}

export interface EmbeddingStatus {
  readonly state: 'embedding' | 'ready' | 'stopped' | 'failed';
  /** Files. */
  readonly done: number;
  readonly total: number;
  readonly problem?: string;
}

/** Vectors compare only within a space. Two servers may give one name to different models. */
export function spaceOf({ baseUrl, model }: Endpoint): string {
  return `${model} at ${new URL(baseUrl).origin}`;
}
