import type { FileName, LineRange } from '../documents/document.ts';
import type { ModelErrorKind } from '../models/errors/model-error.ts';
import type { Spending } from '../models/usage.ts';
import type { CacheForecast, LedgerRow, Meter } from '../prompt/ledger/ledger.ts';
import type { Status } from '../tracing/span.ts';
import type { Attachment } from '../workspace/contexts/scope.ts';
import type { EditorState } from '../workspace/workspace.ts';

export interface Question {
  readonly text: string;
  /** Without one, the question starts a conversation. */
  readonly conversationId?: string;
  readonly attachments?: readonly Attachment[];
  /** The editor's state, less the chips that the user removed. */
  readonly editor?: EditorState;
  /** For retry and edit: takes the place of the conversation's last turn, and never reuses a stored answer. */
  readonly replacesLast?: boolean;
}

export interface Citation {
  /** As written, such as `[src/app.ts:12-18]`. One of several in a bracket is given brackets of its own. */
  readonly text: string;
  /** Where it stands in the answer, in UTF-16 units with an exclusive end. Citations never overlap. */
  readonly start: number;
  readonly end: number;
  readonly state: 'sent' | 'not-sent' | 'misquoted';
  /** What was checked and found, as a sentence for the user. */
  readonly explanation: string;
  /** Where the link goes, and the passage as sent. Absent when it was not sent. */
  readonly target?: FileName & LineRange & { readonly pointer?: string; readonly text: string };
}

export interface ToolUse {
  readonly id: string;
  readonly name: string;
  /** One line, such as "Read src/app.ts:1-80". */
  readonly summary: string;
  readonly arguments: string;
  /** The start of the result. The span holds all of it. */
  readonly result?: string;
  readonly status: Status;
  readonly spanId: string;
}

export interface TurnError {
  readonly kind: ModelErrorKind | 'prompt-too-large' | 'internal';
  readonly message: string;
  readonly modelId?: string;
}

/** A question and its answer, as the transcript shows them. The prompt is not part of it. */
export interface Turn extends Spending {
  /** Also the turn's id. */
  readonly traceId: string;
  readonly conversationId: string;
  readonly question: string;
  readonly attachments: readonly Attachment[];
  readonly status: Status;
  readonly startedAt: number;
  readonly durationMs?: number;
  /** Markdown. */
  readonly answer: string;
  /** `search`: no model wrote it, it is the best passages. `reused`: the stored answer to an identical request. */
  readonly answeredBy: 'model' | 'search' | 'reused';
  readonly modelId?: string;
  readonly reasoning: string;
  readonly toolUses: readonly ToolUse[];
  /** The ledger's rows that were sent. Known before the answer starts. */
  readonly sources: readonly LedgerRow[];
  readonly citations: readonly Citation[];
  readonly meter?: Meter;
  readonly forecast?: CacheForecast;
  /** What the user should know: a partial index, a fallback, history that was dropped. */
  readonly notices: readonly string[];
  /** Set while a request waits to be tried again. */
  readonly waiting?: { readonly until: number; readonly cause: string };
  /** The answer stopped at the output limit. */
  readonly cutShort?: boolean;
  readonly error?: TurnError;
}
