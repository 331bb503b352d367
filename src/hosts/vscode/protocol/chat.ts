import * as z from 'zod/mini';
import type { Preview } from '../../../chat/chat.ts';
import type { Turn } from '../../../chat/turn.ts';
import type { LedgerRow } from '../../../prompt/ledger/ledger.ts';
import type { Attachment } from '../../../workspace/contexts/scope.ts';

/** What a prompt holds of something, and why. */
export interface Verdict {
  readonly sent: 'whole' | 'part' | 'none';
  readonly reason: string;
}

/** Something that the next question draws on, and that the user can take out. */
export interface Chip {
  readonly id: string;
  readonly kind:
    | 'context'
    | 'pin'
    | 'file'
    | 'folder'
    | 'trace'
    | 'active'
    | 'selection'
    | 'tabs'
    | 'problems'
    | 'excluded';
  readonly label: string;
  /** What it means for the prompt, as a sentence. */
  readonly description: string;
  /** What a click opens. */
  readonly file?: string;
  readonly line?: number;
}

/** A turn with only its first few sources, as the transcript fetches a ledger when it is opened. */
export interface ShownTurn extends Omit<Turn, 'attachments'> {
  readonly attachments: readonly Chip[];
  readonly sourceCount: number;
  readonly thumb?: 'up' | 'down';
}

/** What surrounds the message box. */
export interface Composer {
  readonly chips: readonly Chip[];
  readonly suggestions: readonly string[];
  /** The id of the model that answers. */
  readonly model?: string;
  /** Why no question can reach a model, when that is so. */
  readonly lack?: 'trust' | 'model' | 'choice';
  readonly hasFolder: boolean;
  readonly pinnedFiles: readonly string[];
  readonly indexing?: { readonly indexed: number; readonly total: number };
}

export type ShownPreview = Omit<Preview, 'text'>;

/** An entry of the list that `@` opens. */
export interface Mention {
  readonly attachment: Exclude<Attachment, { kind: 'trace' }>;
  readonly label: string;
  readonly detail: string;
}

export type ToChat =
  | {
      readonly type: 'conversation';
      readonly conversationId?: string;
      readonly turns: readonly ShownTurn[];
      /** The host holds a question that has not become a turn yet. */
      readonly asking: boolean;
    }
  | { readonly type: 'turn'; readonly turn: ShownTurn }
  | { readonly type: 'answer' | 'reasoning'; readonly traceId: string; readonly text: string }
  /** The question was not asked, and goes back into the message box. */
  | { readonly type: 'refused'; readonly text: string; readonly reason: string }
  | { readonly type: 'composer'; readonly composer: Composer }
  | { readonly type: 'preview'; readonly preview?: ShownPreview; readonly problem?: string }
  | { readonly type: 'ledger'; readonly traceId: string; readonly rows: readonly LedgerRow[] }
  | { readonly type: 'mentions'; readonly query: string; readonly mentions: readonly Mention[] }
  | { readonly type: 'reveal'; readonly traceId: string }
  | { readonly type: 'focus' };

/** What a button may ask the editor for. A webview never names a command. */
const ACTIONS = [
  'chooseModel',
  'connectModel',
  'setModelKey',
  'modelSettings',
  'promptSettings',
  'certificateSettings',
  'newConversation',
  'previewPrompt',
  'showLog',
  'openFolder',
  'manageTrust',
] as const;
export type Action = (typeof ACTIONS)[number];

/** Built on first use, as building it would take a tenth of the time that activation may. */
export const fromChat = z.lazy(() => {
  const line = z.int().check(z.minimum(1));
  const range = z.object({ startLine: line, endLine: line });
  const attachment = z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(['file', 'folder']), file: z.string() }),
    z.object({ kind: z.literal('context'), contextId: z.string() }),
  ]);
  return z.discriminatedUnion('type', [
    z.object({ type: z.literal('draft'), text: z.string() }),
    z.object({ type: z.literal('ask'), text: z.string() }),
    /** Retry and edit: the text takes the place of the last turn's question. */
    z.object({ type: z.literal('askAgain'), text: z.string() }),
    z.object({ type: z.literal('continue') }),
    z.object({ type: z.literal('stop') }),
    z.object({ type: z.literal('action'), action: z.enum(ACTIONS), modelId: z.optional(z.string()) }),
    z.object({ type: z.literal('findMentions'), query: z.string() }),
    z.object({ type: z.literal('attach'), attachment }),
    z.object({ type: z.literal('removeChip'), id: z.string() }),
    z.object({ type: z.literal('openFile'), file: z.string(), range: z.optional(range) }),
    z.object({ type: z.literal('setPinned'), file: z.string(), pinned: z.boolean() }),
    z.object({ type: z.literal('setExcluded'), file: z.string(), excluded: z.boolean() }),
    z.object({
      type: z.literal('settleOverflow'),
      file: z.string(),
      range: z.optional(range),
      choice: z.enum(['excerpt', 'summary', 'unpin']),
    }),
    z.object({ type: z.literal('raiseCap'), tokens: z.int().check(z.minimum(1)) }),
    z.object({ type: z.literal('getLedger'), traceId: z.string() }),
    z.object({ type: z.literal('followCitation'), traceId: z.string(), index: z.int() }),
    z.object({ type: z.literal('openTrace'), traceId: z.string(), spanId: z.optional(z.string()) }),
    z.object({ type: z.literal('setThumb'), traceId: z.string(), thumb: z.optional(z.enum(['up', 'down'])) }),
    z.object({ type: z.literal('copy'), text: z.string() }),
    z.object({ type: z.literal('insert'), text: z.string() }),
  ]);
});
export type FromChat = z.infer<typeof fromChat>;
