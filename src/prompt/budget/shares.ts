/** How a cap is shared out. Unless it says otherwise, each share is of what the parts before it left. */
export interface Shares {
  readonly instructions: 'full' | 'brief';
  /** Of the whole cap. Tools are offered in their order while their schemas fit. */
  readonly schemas: number;
  /** Pins that must be cut fill the prompt up to this, which leaves room for history and for passages found in them. */
  readonly cutPins: number;
  readonly unseenNote: number;
  readonly toolResults: number;
  /** What history must leave for this turn's passages. */
  readonly passages: number;
}

const ROOMY: Shares = {
  instructions: 'full',
  schemas: 0.15,
  cutPins: 0.6,
  unseenNote: 0.1,
  toolResults: 0.3,
  passages: 0.5,
};

/** With room for only a few passages, those that match the question come before all else. */
const TIGHT: Shares = {
  instructions: 'brief',
  schemas: 0.08,
  cutPins: 0.25,
  unseenNote: 0.02,
  toolResults: 0.18,
  passages: 0.6,
};

/** From here on, the roomy shares leave about the default budget for passages. */
const ROOMY_FROM = 7000;
/** Below this, a tool's result could only be a scrap, and would cost a passage. */
const TOOLS_FROM = 1800;

export function sharesFor(cap: number): Shares {
  if (cap >= ROOMY_FROM) return ROOMY;
  return cap >= TOOLS_FROM ? TIGHT : { ...TIGHT, schemas: 0 };
}

/** The most that one claim may take of a budget: an even share of what the claims that need less than that leave. */
export function fairShare(budget: number, needs: readonly number[]): number {
  let left = budget;
  for (const [index, need] of needs.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (needs.length - index));
    if (need > share || index === needs.length - 1) return share;
    left -= need;
  }
  return Math.floor(budget);
}
