import { sha256 } from '../../base/hash.ts';
import { ModelError } from '../errors/model-error.ts';
import type { Reply, StreamOptions, ToolCall, Usage } from '../model.ts';
import { splitThinkTags } from './think-tags.ts';

type Listener = Pick<StreamOptions, 'onEvent' | 'onFirstChunk'>;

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

  readonly #written = { text: '', reasoning: '' };
  readonly #listener: Listener;
  readonly #splitter = splitThinkTags((type, text) => this.#write(type, text));
  #begun = false;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  get hasText(): boolean {
    return this.#written.text !== '';
  }

  /** The model has begun to write. Text says so by itself; a tool call, which is not streamed on, does not. */
  begin(): void {
    if (!this.#begun) this.#listener.onFirstChunk?.();
    this.#begun = true;
  }

  addText(text: string): void {
    this.#splitter.push(text);
  }

  addReasoning(text: string): void {
    if (text) this.#write('reasoning', text);
  }

  /** `requestBody` makes the ids of calls that came without one differ from round to round, yet not by chance. */
  toReply(modelId: string, requestBody: string): Reply {
    if (!this.finish) throw new ModelError('cut', 'The reply ended before it was complete.');
    this.#splitter.end();
    const { text, reasoning } = this.#written;
    const toolCalls = this.toolCalls.map(({ id, name, arguments: written }, index, all) => {
      const usable = id !== '' && all.findIndex((call) => call.id === id) === index;
      return { id: usable ? id : shortId(`${index}${requestBody}`), name, arguments: written.trim() ? written : '{}' };
    });
    // Servers disagree on the finish reason of tool calls, so the calls themselves decide.
    const ordinary = this.finish === 'stop' || this.finish === 'tool-calls';
    const finish = ordinary ? (toolCalls.length > 0 ? 'tool-calls' : 'stop') : this.finish;
    if (finish === 'stop' && !text.trim()) throw new ModelError('bad-reply', 'The model gave an empty answer.');
    const echo = this.echo !== undefined && { echo: { modelId, data: this.echo } };
    return {
      message: { role: 'assistant', text, ...(toolCalls.length > 0 && { toolCalls, ...echo }) },
      reasoning,
      finish,
      usage: this.usage,
      responseId: this.responseId || undefined,
      responseModel: this.responseModel || undefined,
    };
  }

  #write(type: 'text' | 'reasoning', text: string): void {
    this.begin();
    this.#written[type] += text;
    this.#listener.onEvent({ type, text });
  }
}

/** Nine letters and digits: the only form of tool call id that every server accepts. */
export function shortId(seed: string): string {
  return sha256(seed).slice(0, 9);
}
