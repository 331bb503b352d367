import { formatCount, formatTokens } from '../../base/format.ts';
import type { FileName } from '../../documents/document.ts';
import type { ContextInput, Omission } from '../input.ts';

export type Denial = Pick<Omission, 'cause' | 'reason'>;

interface Account {
  context: ContextInput;
  readonly files: Set<string>;
  tokens: number;
}

/** What each searched context may still add to this turn, through passages and tool results alike. */
export class Allowances {
  readonly #accounts: ReadonlyMap<string | undefined, Account>;

  constructor(searched: readonly ContextInput[]) {
    this.#accounts = new Map(searched.map((context) => [context.id, { context, files: new Set(), tokens: 0 }]));
  }

  /** The default cap decides what is sent unasked. What the model asks for meets only a cap that the user chose. */
  liftDefaultCaps(): void {
    for (const account of this.#accounts.values()) {
      if (!account.context.hasOwnCap) account.context = { ...account.context, tokenCap: Number.POSITIVE_INFINITY };
    }
  }

  /** Unlimited for a pin, and for a context that is in the prompt whole. */
  tokensLeft(contextId: string | undefined, file: string): number {
    const account = this.#accounts.get(contextId);
    if (!account) return Number.POSITIVE_INFINITY;
    return hasNoPlaceFor(account, file) ? 0 : account.context.tokenCap - account.tokens;
  }

  /** Why the context cannot add this many tokens of the file, if it cannot. */
  denial(contextId: string | undefined, file: string, tokens: number): Denial | undefined {
    const account = this.#accounts.get(contextId);
    if (!account || tokens <= this.tokensLeft(contextId, file)) return undefined;
    const { name, documentCap = 0, tokenCap } = account.context;
    return hasNoPlaceFor(account, file)
      ? {
          cause: 'document-cap',
          reason: `The context "${name}" reached its cap of ${formatCount(documentCap, 'document')}.`,
        }
      : { cause: 'context-cap', reason: `The context "${name}" reached its cap of ${formatTokens(tokenCap)} tokens.` };
  }

  charge(
    contextId: string | undefined,
    { source, tokens }: { readonly source: FileName; readonly tokens: number },
  ): void {
    const account = this.#accounts.get(contextId);
    if (!account) return;
    account.files.add(source.file);
    account.tokens += tokens;
  }
}

function hasNoPlaceFor({ context, files }: Account, file: string): boolean {
  return context.documentCap !== undefined && files.size >= context.documentCap && !files.has(file);
}
