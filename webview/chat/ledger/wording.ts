import { formatTokens } from '../../../src/base/format.ts';
import { type Meter, withMargin } from '../../../src/prompt/ledger/ledger.ts';

/** "12.4k / 32k", with a tilde when the count is an estimate. */
export function totalLabel({ total, cap, estimated }: Meter): string {
  return `${estimated ? '~' : ''}${formatTokens(total)} / ${formatTokens(cap)}`;
}

/** Names what sets the cap, since a large reply reserve is an easily missed reason for a small prompt. */
export function capSentence(meter: Meter): string {
  const { cap, cappedBy, contextWindow, replyReserve } = meter;
  const tokens = formatTokens(contextWindow ?? 0);
  const limit = cappedBy === 'plan' ? `your plan’s ${tokens} tokens a minute` : `the model’s ${tokens} window`;
  const sentence =
    cappedBy !== 'setting' && contextWindow
      ? `The cap is ${formatTokens(cap)}: ${limit} less ${formatTokens(replyReserve)} reserved for the reply.`
      : `The cap is ${formatTokens(cap)}.`;
  return withMargin(sentence, meter);
}
