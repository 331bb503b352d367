import { formatTokens } from '../../base/format.ts';
import type { FileName, LineRange } from '../../documents/document.ts';
import type { Anchor, Place } from '../../documents/places/place.ts';

export type LedgerOutcome = 'whole' | 'excerpt' | 'summary' | 'omitted';

/** Why a candidate had its outcome. Rows with the same cause fold into one group. */
export type LedgerCause =
  | 'instructions'
  | 'pinned'
  | 'attached'
  | 'named'
  | 'fits'
  | 'found'
  | 'newest'
  | 'map'
  | 'selected'
  | 'cited'
  | 'tool'
  | 'prompt-cap'
  | 'context-cap'
  | 'document-cap'
  | 'passage-cap'
  | 'weak-match'
  | 'excluded'
  | 'refused';

/** One candidate of one prompt. A file has one row, however many ways it came up. */
export interface LedgerRow extends FileName {
  readonly outcome: LedgerOutcome;
  readonly cause: LedgerCause;
  /** A sentence for the user, with any notes from reading the file. */
  readonly reason: string;
  /** What was sent of it; 0 when omitted. */
  readonly tokens: number;
  /** The lines of an excerpt. */
  readonly ranges: readonly LineRange[];
  /** Of the first range, once its turn has ended. */
  readonly anchor?: Anchor;
}

/** Where a row's link goes. */
export function placeOfRow({ ranges: [first], anchor }: LedgerRow): Place | undefined {
  return first && { ...first, anchor };
}

export type PromptPart = 'instructions' | 'pins' | 'contexts' | 'history' | 'passages' | 'question' | 'tools';

export interface Meter {
  /** `instructions` includes the tool schemas; `tools` is this turn's calls and their results. */
  readonly parts: Readonly<Record<PromptPart, number>>;
  readonly total: number;
  /** The most that the prompt may hold. */
  readonly cap: number;
  /** `window`: the model's window less `replyReserve` is below the setting. `plan`: so are its tokens a minute. */
  readonly cappedBy: 'setting' | 'window' | 'plan';
  readonly contextWindow?: number;
  readonly replyReserve: number;
  /** The part of the cap that is kept free, so that an estimate that is too low cannot overflow the window. */
  readonly margin?: number;
  /** The most that a prompt could hold under any setting. Absent when the window is unknown. */
  readonly windowRoom?: number;
  /** The model has a tokenizer of its own, so every count is an estimate. */
  readonly estimated: boolean;
}

/** Ends a sentence on the cap with the margin, when there is one. */
export function withMargin(sentence: string, { margin }: Pick<Meter, 'margin'>): string {
  return margin ? `${sentence} Of that, ${formatTokens(margin)} stays free in case the model counts more.` : sentence;
}

export interface CacheForecast {
  /** Tokens that the provider should read from its cache. */
  readonly tokens: number;
  /** Why that is less than usual, when it is. */
  readonly cause?: string;
}

/** A pin that cannot be sent whole. */
export interface PinOverflow extends FileName {
  readonly range?: LineRange;
  readonly tokens: number;
  /** The user has already said what to do with it. */
  readonly decided: boolean;
  /** Why the summary that they chose is not what is sent. */
  readonly whyNoSummary?: string;
}
