export interface Disposable {
  dispose(): void;
}

/** Subscribes a listener. It has the shape of the editor's own events, so either can stand in for the other. */
export type Event<T> = (listener: (value: T) => void) => Disposable;

export class Emitter<T = void> {
  readonly #listeners = new Set<(value: T) => void>();

  readonly event: Event<T> = (listener) => {
    this.#listeners.add(listener);
    return { dispose: () => void this.#listeners.delete(listener) };
  };

  /** A listener that throws stops neither the other listeners nor the work that fired the event. */
  fire(value: T): void {
    for (const listener of [...this.#listeners]) {
      try {
        listener(value);
      } catch (error) {
        console.error('A Groundwork event listener failed.', error);
      }
    }
  }
}
