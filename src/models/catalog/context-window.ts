import type { Discovery } from './discovery.ts';

/** Keeps the last discovered window across restarts, so that the meter is right before any server is contacted. */
export interface WindowMemory {
  read(): number | undefined;
  write(contextWindow: number): void;
}

/** A local server can be restarted with another window, so its answer is trusted for minutes only. */
const FRESH_MILLISECONDS = { not: 0, 'a while': 5 * 60_000, 'for good': Infinity };

/** What is known of one model's window: what the user set or the server told, lowered by what an overflow named. */
export class ContextWindow {
  readonly #configured: number | undefined;
  readonly #memory: WindowMemory | undefined;
  #discovered: number | undefined;
  #assumed: number | undefined;
  #overflowedAt: number | undefined;
  #freshUntil = 0;

  constructor(configured: number | undefined, memory: WindowMemory | undefined) {
    this.#configured = configured;
    this.#memory = memory;
    this.#discovered = memory?.read();
  }

  /** `listed`, from the price library, counts only when nothing better is known. */
  tokens(listed: number | undefined): number | undefined {
    const stated = this.#configured ?? this.#discovered ?? this.#assumed;
    if (this.#overflowedAt === undefined) return stated ?? listed;
    return Math.min(this.#overflowedAt, stated ?? this.#overflowedAt);
  }

  overflowed(contextWindow: number): void {
    this.#overflowedAt = contextWindow;
  }

  async refresh(discover: () => Promise<Discovery>, signal: AbortSignal): Promise<void> {
    if (this.#configured !== undefined || Date.now() < this.#freshUntil) return;
    const { contextWindow, assumedWindow, holds } = await discover();
    if (signal.aborted) return;
    this.#freshUntil = Date.now() + FRESH_MILLISECONDS[holds];
    this.#assumed = assumedWindow;
    if (contextWindow === undefined || contextWindow === this.#discovered) return;
    // The server has changed, so what it once overflowed at no longer holds.
    if (this.#discovered !== undefined) this.#overflowedAt = undefined;
    this.#discovered = contextWindow;
    this.#memory?.write(contextWindow);
  }
}
