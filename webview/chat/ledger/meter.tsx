import type { VNode } from 'preact';
import { formatTokens } from '../../../src/base/format.ts';
import type { Meter, PromptPart } from '../../../src/prompt/ledger/ledger.ts';
import { capSentence } from './wording.ts';
import './ledger.css';

/** In the prompt's order. */
const PART_NAMES: Readonly<Record<PromptPart, string>> = {
  instructions: 'Instructions',
  pins: 'Pins',
  contexts: 'Contexts',
  history: 'History',
  passages: 'Passages',
  question: 'Question',
  tools: 'Tool results',
};

function partsOf(meter: Meter): { part: string; name: string; tokens: number }[] {
  const parts = Object.entries(PART_NAMES).map(([part, name]) => ({
    part,
    name,
    tokens: meter.parts[part as PromptPart],
  }));
  return parts.filter(({ tokens }) => tokens > 0);
}

/** The prompt by part, then the room that is left under the cap, then the reply's reserve. */
export function MeterBar({ meter }: { readonly meter: Meter | undefined }): VNode {
  const segments = meter
    ? [
        ...partsOf(meter),
        { part: 'free', tokens: Math.max(0, meter.cap - meter.total) },
        { part: 'reserve', tokens: meter.replyReserve },
      ]
    : [];
  return (
    <span class="meter-bar" aria-hidden="true">
      {segments.map(
        ({ part, tokens }) => tokens > 0 && <span key={part} class={`part-${part}`} style={{ flexGrow: tokens }} />,
      )}
    </span>
  );
}

export function MeterLegend({ meter }: { readonly meter: Meter }): VNode {
  const reserve = { part: 'reserve', name: 'Reply reserve', tokens: meter.replyReserve };
  return (
    <>
      <dl class="facts">
        {[...partsOf(meter), ...(reserve.tokens > 0 ? [reserve] : [])].map(({ part, name, tokens }) => (
          <div key={part}>
            <dt>
              <span class={`swatch part-${part}`} />
              {name}
            </dt>
            <dd>{formatTokens(tokens)}</dd>
          </div>
        ))}
        <div>
          <dt>{meter.estimated ? 'Prompt, estimated' : 'Prompt'}</dt>
          <dd>
            {formatTokens(meter.total)} of {formatTokens(meter.cap)}
          </dd>
        </div>
      </dl>
      {meter.cappedBy !== 'setting' && <p class="muted">{capSentence(meter)}</p>}
    </>
  );
}
