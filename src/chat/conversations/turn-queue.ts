/** Runs the turns of each conversation one after the other, and stops them. */
export class TurnQueue {
  readonly #lanes = new Map<string, { readonly stop: AbortController; readonly last: Promise<unknown> }>();

  run<T>(conversationId: string, work: (stop: AbortSignal) => Promise<T>): Promise<T> {
    const ahead = this.#lanes.get(conversationId);
    const stop = ahead && !ahead.stop.signal.aborted ? ahead.stop : new AbortController();
    const result = (ahead?.last ?? Promise.resolve()).then(() => work(stop.signal));
    const leave = (): void => {
      if (this.#lanes.get(conversationId) === lane) this.#lanes.delete(conversationId);
    };
    const lane = { stop, last: result.then(leave, leave) };
    this.#lanes.set(conversationId, lane);
    return result;
  }

  /** Resolves when the turns that the conversation has now have ended. Absent when it has none. */
  end(conversationId: string): Promise<unknown> | undefined {
    return this.#lanes.get(conversationId)?.last;
  }

  /** Stops the running turn and those waiting behind it, and resolves when they have ended. */
  async stop(conversationId: string, reason?: Error): Promise<void> {
    const lane = this.#lanes.get(conversationId);
    lane?.stop.abort(reason);
    await lane?.last;
  }

  async stopAll(reason: Error): Promise<void> {
    await Promise.all([...this.#lanes.keys()].map((conversationId) => this.stop(conversationId, reason)));
  }
}
