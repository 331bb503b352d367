import { formatTokens } from '../../base/format.ts';
import type { ToolSchema } from '../../models/model.ts';
import type { CountTokens, Instruments, PinnedDocument, PromptInput } from '../input.ts';
import { sortOmissions } from '../ledger/ledger-rows.ts';
import { renderNote } from '../markup.ts';
import { chooseAttachments } from '../parts/attachments.ts';
import { type ContextChoice, chooseContexts } from '../parts/contexts.ts';
import { chooseHistory, type HistoryChoice } from '../parts/history.ts';
import { chooseInstructionFiles } from '../parts/instruction-files.ts';
import { chooseNamed } from '../parts/named.ts';
import { choosePassages } from '../parts/passages.ts';
import { choosePins, type PinChoice } from '../parts/pins.ts';
import { roomForRecap } from '../parts/recap.ts';
import { chooseRounds, type RoundChoice } from '../parts/tool-rounds.ts';
import { UNSEEN_NOTE_TOKENS, unseenNote } from '../parts/unseen.ts';
import { Allowances } from './allowances.ts';
import { type Block, blockOf, type Choice, MESSAGE_TOKENS, tokensOf } from './block.ts';
import { fitText } from './fit.ts';
import { sharesFor } from './shares.ts';
import { PromptTooLargeError } from './too-large.ts';

/** The system message, the standing documents, the last part, and the opening of the reply. */
export const FRAME_TOKENS = 4 * MESSAGE_TOKENS;

// Each share is of what the parts before it left.
const ATTACHMENT_SHARE = 0.8;
const NAMED_SHARE = 0.75;
const EDITOR_NOTE_SHARE = 0.15;
/** Room for a few reads; a large cap goes to history instead. Tools also get whatever stays unused. */
const MAX_TOOL_RESERVE = 6000;

/** What each part of the prompt holds. */
export interface Allotment extends Choice {
  readonly instructions: Block;
  readonly tools: readonly ToolSchema[];
  readonly schemaTokens: number;
  readonly question: Block;
  readonly pins: PinChoice;
  readonly contexts: ContextChoice;
  readonly attachments: Choice;
  readonly history: HistoryChoice;
  readonly named: Choice;
  readonly passages: Choice;
  readonly notes: readonly Block[];
  readonly rounds: RoundChoice;
}

/** Shares out the cap, in order of priority. No part is given more than is left, so the total never exceeds it. */
export function allot(input: PromptInput, instruments: Instruments): Allotment {
  const { count } = instruments;
  const shares = sharesFor(input.cap);
  const own = blockOf(input.instructions[shares.instructions], count);
  const question = blockOf(input.question, count);
  const fixed = FRAME_TOKENS + UNSEEN_NOTE_TOKENS + own.tokens;
  if (fixed + question.tokens > input.cap) {
    throw new PromptTooLargeError(
      `The question (${formatTokens(question.tokens)} tokens) and the instructions (${formatTokens(fixed)}) ` +
        `do not fit under the cap of ${formatTokens(input.cap)} tokens.`,
      fixed + question.tokens,
    );
  }
  const tools = firstWithin(
    input.tools,
    Math.min(input.cap * shares.schemas, input.cap - fixed - question.tokens),
    count,
  );
  const schemaTokens = countSchemas(tools, count);
  const limit = input.cap - fixed - schemaTokens - question.tokens;
  const files = chooseInstructionFiles(input.instructions.files ?? [], { cap: input.cap, limit }, count);
  const instructions = blockOf(own.text + files.text, count);
  const room = input.cap - fixed - schemaTokens - (instructions.tokens - own.tokens);
  let left = room - question.tokens;

  const isSent = ({ document }: PinnedDocument): boolean =>
    files.placed.some(({ source }) => source.file === document.file && source.form === 'whole');
  const unsent = input.pins.filter((pinned) => !isSent(pinned));
  const pins = choosePins(unsent, { room, limit: left, cutShare: shares.cutPins }, input.query, instruments);
  left -= tokensOf(pins.placed);

  const contexts = chooseContexts(
    input.contexts,
    [...files.placed, ...pins.placed],
    { room: left + question.tokens, limit: left },
    count,
  );
  left -= tokensOf([...contexts.placed, ...contexts.listings]);
  const standing = [...files.placed, ...pins.placed, ...contexts.placed];
  const recapTokens = roomForRecap(left + question.tokens);

  const attachments = chooseAttachments(input, standing, Math.floor(left * ATTACHMENT_SHARE), instruments);
  left -= tokensOf(attachments.placed);

  const editorText =
    input.editorNote && fitText(input.editorNote, Math.floor(left * EDITOR_NOTE_SHARE), count, renderNote);
  const editorNote = editorText ? [blockOf(editorText, count)] : [];
  left -= tokensOf(editorNote);

  const noteReserve = Math.floor(left * shares.unseenNote);
  const toolReserve = tools.length > 0 ? Math.min(MAX_TOOL_RESERVE, Math.floor(left * shares.toolResults)) : 0;
  left -= noteReserve + toolReserve;

  const searches = contexts.searched.length > 0 || pins.overflows.length > 0;
  const passageReserve = searches ? Math.min(input.passageTokens, left * shares.passages) : 0;
  const history = chooseHistory(
    input.history,
    {
      standing,
      summaries: input.summaries ?? [],
      budget: left - passageReserve,
      recapTokens,
      previousStart: input.previous?.historyStart ?? 0,
    },
    count,
  );
  left -= history.tokens;

  // After history, which it would otherwise push out of the cache. It spares a read, so it may borrow from the tools.
  const cited = history.turns.flatMap((turn) => turn.cited);
  const allowances = new Allowances(contexts.searched);
  const named = chooseNamed(
    input,
    {
      held: [...standing, ...attachments.placed, ...cited],
      budget: Math.floor((left + toolReserve / 2) * NAMED_SHARE),
    },
    allowances,
    instruments,
  );
  left -= tokensOf(named.placed);

  const held = [...standing, ...attachments.placed, ...named.placed, ...cited];
  const passages = choosePassages(
    {
      searched: contexts.searched,
      ofPins: pins.passages,
      standing: held,
      passageTokens: input.passageTokens,
      room: Math.max(0, left),
    },
    allowances,
    count,
  );
  left -= tokensOf(passages.placed);

  const placed = [...held, ...passages.placed];
  const omitted = [
    ...files.omitted,
    ...pins.omitted,
    ...attachments.omitted,
    ...named.omitted,
    ...sortOmissions(input.omitted),
    ...passages.omitted,
  ];
  const droppedUnsaid = history.start > 0 && !history.marker;
  const unseen = unseenNote(placed, omitted, droppedUnsaid, UNSEEN_NOTE_TOKENS + noteReserve, count);
  left += UNSEEN_NOTE_TOKENS + noteReserve + toolReserve - (unseen?.tokens ?? 0);

  allowances.liftDefaultCaps();
  const rounds = chooseRounds(input.rounds, { cap: input.cap, used: input.cap - left }, allowances, count);
  return {
    instructions,
    tools,
    schemaTokens,
    question,
    pins,
    contexts,
    attachments,
    history,
    named,
    passages,
    notes: [...(unseen ? [unseen] : []), ...editorNote],
    rounds,
    placed: [...placed, ...rounds.placed],
    omitted: [...omitted, ...rounds.omitted, ...contexts.omitted],
  };
}

function firstWithin(tools: readonly ToolSchema[], budget: number, count: CountTokens): readonly ToolSchema[] {
  return countSchemas(tools, count) <= budget ? tools : firstWithin(tools.slice(0, -1), budget, count);
}

/** Counted as the JSON that is sent, which is more than any server is known to make of it. */
function countSchemas(tools: readonly ToolSchema[], count: CountTokens): number {
  return tools.length === 0 ? 0 : count(JSON.stringify(tools.map((tool) => ({ type: 'function', function: tool }))));
}
