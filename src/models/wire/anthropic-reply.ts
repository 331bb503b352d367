import { isRecord, listAt, numberAt, textAt, valueAt } from '../json.ts';
import type { Reply } from '../model.ts';
import type { ReplyDraft } from '../reply/reply-draft.ts';
import { knownUsage } from '../usage.ts';
import { type Dialect, StreamedError } from './wire.ts';

/** A content block, with the fields that its deltas build up. */
type Block = Record<string, unknown>;

/** Any other reason is an ordinary end. */
const FINISHES: ReadonlyMap<string, Reply['finish']> = new Map([
  ['max_tokens', 'length'],
  ['model_context_window_exceeded', 'length'],
  ['refusal', 'content-filter'],
]);

/** Reads the events of a message, or a whole message as a single event. */
export async function readAnthropicReply(
  events: AsyncIterable<unknown>,
  { provider }: Dialect,
  draft: ReplyDraft,
): Promise<void> {
  const blocks = new Map<unknown, Block>();
  const counts: Record<string, number> = {};
  let stopReason = '';

  const startBlock = (index: unknown, block: unknown): void => {
    if (!isRecord(block)) return;
    if (block.type !== 'text') draft.addUnseen(textAt(block, 'type'));
    blocks.set(index, { ...block });
    show(block, draft);
  };

  for await (const event of events) {
    const type = textAt(event, 'type');
    if (valueAt(event, 'error')) throw new StreamedError(event);
    const message = type === 'message' ? event : valueAt(event, 'message');
    draft.responseId ||= textAt(message, 'id');
    draft.responseModel ||= textAt(message, 'model');
    stopReason = textAt(message ?? valueAt(event, 'delta'), 'stop_reason') || stopReason;
    // The count with which Ollama opens a message is a guess.
    if (type !== 'message_start' || provider !== 'ollama') readUsage(valueAt(message ?? event, 'usage'), counts, draft);

    for (const [index, block] of listAt(message, 'content').entries()) startBlock(index, block);
    if (type === 'content_block_start') startBlock(valueAt(event, 'index'), valueAt(event, 'content_block'));
    if (type === 'content_block_delta')
      addDelta(blocks.get(valueAt(event, 'index')) ?? {}, valueAt(event, 'delta'), draft);
    if (type === 'message_stop' || type === 'message') {
      readBlocks([...blocks.values()], draft);
      draft.finish = FINISHES.get(stopReason) ?? 'stop';
      return;
    }
  }
}

function show(part: unknown, draft: ReplyDraft): void {
  draft.addReasoning(textAt(part, 'thinking'));
  draft.addText(textAt(part, 'text'));
}

function addDelta(block: Block, delta: unknown, draft: ReplyDraft): void {
  show(delta, draft);
  draft.addUnseen(textAt(delta, 'signature') + textAt(delta, 'partial_json'));
  for (const field of ['thinking', 'signature', 'partial_json']) {
    if (textAt(delta, field)) block[field] = textAt(block, field) + textAt(delta, field);
  }
}

function readBlocks(blocks: readonly Block[], draft: ReplyDraft): void {
  draft.toolCalls = blocks
    .filter(({ type }) => type === 'tool_use')
    .map((block) => ({
      id: textAt(block, 'id'),
      name: textAt(block, 'name'),
      arguments: textAt(block, 'partial_json') || JSON.stringify(block.input ?? {}),
    }));
  const thoughts = blocks.filter(({ type }) => type === 'thinking' || type === 'redacted_thinking');
  if (thoughts.length > 0) draft.echo = thoughts;
}

/** Later counts replace earlier ones, and `input_tokens` leaves out what the cache read and wrote. */
function readUsage(usage: unknown, counts: Record<string, number>, draft: ReplyDraft): void {
  if (!isRecord(usage)) return;
  for (const name of Object.keys(usage)) {
    const count = numberAt(usage, name);
    if (count !== undefined) counts[name] = count;
  }
  const { input_tokens: plain, cache_read_input_tokens: cacheRead, cache_creation_input_tokens: cacheWrite } = counts;
  draft.dollars = counts.cost;
  draft.usage = knownUsage({
    input: plain === undefined ? undefined : plain + (cacheRead ?? 0) + (cacheWrite ?? 0),
    output: counts.output_tokens,
    reasoning: numberAt(usage, 'output_tokens_details', 'thinking_tokens'),
    cacheRead,
    cacheWrite,
  });
}
