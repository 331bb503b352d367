import { formatCount, formatDuration } from '../../base/format.ts';
import { sha256 } from '../../base/hash.ts';
import { ModelError } from '../errors/model-error.ts';
import type { ModelConfig, ModelRequest, Reply, StreamOptions, ToolCall, ToolSchema, Usage } from '../model.ts';
import { splitThinkTags } from './think-tags.ts';
import { type CallCatcher, catchCalls } from './written-calls.ts';

/** Loading a model, reading a long prompt or reasoning unseen takes minutes. Node's own limit is five. */
const BEFORE_ANSWER_SECONDS = 240;
/** Once an answer flows, even a slow machine writes a word in far less. */
const WITHIN_ANSWER_SECONDS = 60;

/** Twice what the longest replies hold. A server that sends more has ignored the limit, and is not going to stop. */
const LONGEST_REPLY_CHARACTERS = 1_000_000;
/** Twice the usual, for a reply limit that is higher still. */
const CHARACTERS_PER_TOKEN = 8;

/** A reply as it arrives. Each wire format fills one in, and the rules that all of them share are applied here. */
export class ReplyDraft {
  /** Set only by the event that ends a reply. Without it the stream was cut. */
  finish: Reply['finish'] | undefined;
  toolCalls: readonly ToolCall[] = [];
  echo: unknown;
  usage: Usage = {};
  /** US dollars, as the server stated them. */
  dollars: number | undefined;
  responseId = '';
  responseModel = '';
  /** Aborts when the user stops, and with a `ModelError` when the reply stalls or has no end. */
  readonly signal: AbortSignal;

  readonly #config: ModelConfig;
  readonly #options: StreamOptions;
  readonly #tools: readonly ToolSchema[];
  readonly #room: number;
  readonly #failure = new AbortController();
  readonly #written = { text: '', reasoning: '' };
  readonly #splitter = splitThinkTags({
    text: (text) => this.#catcher.push(text),
    reasoning: (text) => this.#write('reasoning', text),
    retract: () => this.#retract(),
  });
  #catcher: CallCatcher;
  #characters = 0;
  #begun = false;
  #stallTimer: NodeJS.Timeout | undefined;

  /** The wait for the model begins here. Call `close` when it is over. */
  constructor(config: ModelConfig, request: ModelRequest, options: StreamOptions) {
    this.#config = config;
    this.#options = options;
    this.#tools = callableTools(request);
    this.#room = Math.max(LONGEST_REPLY_CHARACTERS, request.maxOutputTokens * CHARACTERS_PER_TOKEN);
    this.#catcher = this.#newCatcher();
    this.signal = AbortSignal.any([options.signal, this.#failure.signal]);
    this.#waitAnew();
  }

  get hasText(): boolean {
    return this.#written.text !== '';
  }

  addText(text: string): void {
    this.#receive(text, () => this.#splitter.push(text));
  }

  addReasoning(text: string): void {
    this.#receive(text, () => this.#write('reasoning', text));
  }

  /** Output that is not streamed on, such as a piece of a tool call. */
  addUnseen(text: string): void {
    this.#receive(text, () => {});
  }

  /** `requestBody` makes the ids of calls that came without one differ from round to round, yet not by chance. */
  toReply(requestBody: string): Reply {
    if (!this.finish) throw new ModelError('cut', 'The reply ended before it was complete.');
    this.#splitter.end();
    const toolCalls = this.#allCalls().map(({ id, name, arguments: written }, index, all) => {
      const usable = id !== '' && all.findIndex((call) => call.id === id) === index;
      return { id: usable ? id : shortId(`${index}${requestBody}`), name, arguments: written.trim() ? written : '{}' };
    });
    const { text, reasoning } = this.#written;
    // Servers disagree on the finish reason of tool calls, so the calls themselves decide.
    const ordinary = this.finish === 'stop' || this.finish === 'tool-calls';
    const finish = ordinary ? (toolCalls.length > 0 ? 'tool-calls' : 'stop') : this.finish;
    if (finish === 'stop' && !text.trim()) throw new ModelError('bad-reply', 'The model gave an empty answer.');
    const echo = this.echo !== undefined && { echo: { modelId: this.#config.id, data: this.echo } };
    return {
      message: { role: 'assistant', text, ...(toolCalls.length > 0 && { toolCalls, ...echo }) },
      reasoning,
      finish,
      usage: this.usage,
      responseId: this.responseId || undefined,
      responseModel: this.responseModel || undefined,
    };
  }

  close(): void {
    clearTimeout(this.#stallTimer);
  }

  /** The calls that the server parsed, or else those that were written as text. */
  #allCalls(): readonly ToolCall[] {
    const written = this.#catcher.end();
    if (this.toolCalls.length > 0) return this.toolCalls;
    if (written.length === 0 && this.finish === 'stop' && !this.#written.text.trim()) {
      // Some models make the call before they close their reasoning.
      const catcher = catchCalls(this.#tools, () => {});
      catcher.push(this.#written.reasoning);
      written.push(...catcher.end());
    }
    return written.map((call) => ({ id: '', ...call }));
  }

  /** Only output counts as a sign of life: a gateway's comments and empty events can go on after the model has died. */
  #receive(text: string, use: () => void): void {
    if (!text) return;
    this.#characters += text.length;
    if (this.#characters > this.#room) {
      const message = `The reply had no end: ${this.#config.model} was stopped after ${formatCount(this.#room, 'character')}.`;
      this.#failure.abort(new ModelError('bad-reply', message));
    }
    this.signal.throwIfAborted();
    if (!this.#begun && text.trim()) {
      this.#begun = true;
      this.#options.onFirstChunk?.();
    }
    use();
    this.#waitAnew();
  }

  #waitAnew(): void {
    this.close();
    const { stallSeconds, model } = this.#config;
    const wait = 1000 * (stallSeconds ?? (this.hasText ? WITHIN_ANSWER_SECONDS : BEFORE_ANSWER_SECONDS));
    this.#stallTimer = setTimeout(() => {
      const message = `The reply stalled: ${model} sent nothing for ${formatDuration(wait)}. Its "stallSeconds" setting changes this wait.`;
      this.#failure.abort(new ModelError('stalled', message));
    }, wait);
  }

  #newCatcher(): CallCatcher {
    return catchCalls(this.#tools, (text) => this.#write('text', text));
  }

  #retract(): void {
    const thought = this.#written.text + this.#catcher.takeHeld();
    if (this.hasText) this.#options.onEvent({ type: 'retract' });
    this.#written.text = '';
    this.#catcher = this.#newCatcher();
    if (thought.trim()) this.#write('reasoning', thought);
  }

  #write(type: 'text' | 'reasoning', text: string): void {
    this.#written[type] += text;
    this.#options.onEvent({ type, text });
  }
}

/** A model whose tools were taken away may still call those that it has used, and that is no answer either. */
function callableTools({ tools, messages }: ModelRequest): readonly ToolSchema[] {
  if (tools.length > 0) return tools;
  const used = messages.flatMap((message) => (message.role === 'assistant' ? (message.toolCalls ?? []) : []));
  return used.map(({ name }) => ({ name, description: '', parameters: {} }));
}

/** Nine letters and digits: the only form of tool call id that every server accepts. */
export function shortId(seed: string): string {
  return sha256(seed).slice(0, 9);
}
