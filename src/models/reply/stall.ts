import { formatDuration } from '../../base/format.ts';
import { ModelError } from '../errors/model-error.ts';
import type { ModelConfig } from '../model.ts';

/** Loading a model, reading a long prompt or reasoning unseen takes minutes. Node's own limit is five. */
const BEFORE_ANSWER_SECONDS = 240;
/** Once an answer flows, even a slow machine writes a word in far less. */
const WITHIN_ANSWER_SECONDS = 60;

/** Notices when a model has been silent for too long. */
export class StallWatch {
  readonly #config: ModelConfig;
  readonly #isAnswering: () => boolean;
  readonly #controller = new AbortController();
  #timer: NodeJS.Timeout | undefined;

  constructor(config: ModelConfig, isAnswering: () => boolean) {
    this.#config = config;
    this.#isAnswering = isAnswering;
  }

  /** Aborts with a `ModelError` when the wait is over. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Starts the wait anew. */
  restart(): void {
    this.stop();
    const { stallSeconds, model } = this.#config;
    const wait = 1000 * (stallSeconds ?? (this.#isAnswering() ? WITHIN_ANSWER_SECONDS : BEFORE_ANSWER_SECONDS));
    this.#timer = setTimeout(() => {
      const message = `The reply stalled: ${model} sent nothing for ${formatDuration(wait)}. Its "stallSeconds" setting changes this wait.`;
      this.#controller.abort(new ModelError('stalled', message));
    }, wait);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
