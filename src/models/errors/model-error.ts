import type { Cost, Usage } from '../model.ts';

export type ModelErrorKind =
  | 'configuration'
  | 'authentication'
  | 'unknown-model'
  | 'unreachable'
  | 'certificate'
  | 'rate-limit'
  | 'no-credit'
  | 'server'
  | 'overflow'
  | 'parameter-refused'
  | 'tools-refused'
  | 'invalid-tool-calls'
  | 'bad-request'
  | 'bad-reply'
  | 'cut'
  | 'stalled';

interface ModelErrorDetails {
  readonly status?: number;
  readonly retryAfterMilliseconds?: number;
  /** The window that an overflow error named. */
  readonly contextWindow?: number;
  /** The optional parameter that the server refused. */
  readonly parameter?: string;
  /** What the server had reported of a reply before it failed. It is billed all the same. */
  readonly usage?: Usage;
  readonly cost?: Cost;
}

/** A failed request. The message names the cause for the user, and never holds a key. */
export class ModelError extends Error {
  override readonly name = 'ModelError';
  readonly kind: ModelErrorKind;
  readonly details: ModelErrorDetails;

  constructor(kind: ModelErrorKind, message: string, details: ModelErrorDetails = {}) {
    super(message);
    this.kind = kind;
    this.details = details;
  }
}
