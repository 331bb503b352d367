import { findMarkers } from './markers.ts';

interface Parts {
  text(text: string): void;
  reasoning(text: string): void;
  /** All the text so far was reasoning. */
  retract(): void;
}

interface ThinkTagSplitter {
  push(chunk: string): void;
  /** Gives up what was held back in case it began a tag. */
  end(): void;
}

const TAGS = new Map([
  ['<think>', '</think>'],
  ['<thinking>', '</thinking>'],
  ['<thought>', '</thought>'],
  ['<seed:think>', '</seed:think>'],
  ['[THINK]', '[/THINK]'],
]);
const OPENING_TAGS = [...TAGS.keys()];
const CLOSING_TAGS = [...TAGS.values()];

/** A tag after a word and a space, or after an opening quote, is part of a sentence about tags. */
const BEFORE_A_MENTION = /(?:[^.!?] |(?:^|\s)["'“‘*]+|[(\\])$/;
/** Enough to apply that pattern, and to keep an opening line's indent. */
const TAIL_CHARACTERS = 8;

/**
 * Parts inline reasoning from the answer, however the chunks fall. Only a tag that opens the reply counts, so an
 * answer may quote one. Some templates write that tag into the prompt, and then the reply only closes it.
 */
export function splitThinkTags(emit: Parts): ThinkTagSplitter {
  let state: 'start' | 'reasoning' | 'untagged' | 'gap' | 'answer' = 'start';
  let held = '';
  let closingTag = '';
  const finder = findMarkers([...OPENING_TAGS, ...CLOSING_TAGS]);
  let tail = '';

  const release = (type: 'text' | 'reasoning', length: number): void => {
    if (length > 0) emit[type](held.slice(0, length));
    held = held.slice(length);
  };

  const readStart = (): void => {
    const start = held.trimStart();
    const tag = OPENING_TAGS.find((opening) => start.startsWith(opening));
    if (tag) {
      closingTag = TAGS.get(tag) ?? '';
      held = start.slice(tag.length);
      state = 'reasoning';
    } else if (!OPENING_TAGS.some((opening) => opening.startsWith(start))) {
      state = 'untagged';
    } else if (start === '') {
      // A model that loops on blank lines must not have each chunk read them all again.
      held = held.slice(-TAIL_CHARACTERS);
    }
  };

  const readReasoning = (): void => {
    const end = held.indexOf(closingTag);
    if (end >= 0) {
      release('reasoning', end);
      held = held.slice(closingTag.length);
      state = 'gap';
    } else {
      const last = held.lastIndexOf(closingTag.charAt(0));
      release('reasoning', last >= 0 && closingTag.startsWith(held.slice(last)) ? last : held.length);
    }
  };

  const readUntagged = (): void => {
    const { passed, found = '' } = finder.push(held);
    if (passed) emit.text(passed);
    tail = (tail + passed).slice(-TAIL_CHARACTERS);
    held = found;
    if (!found) return;
    const tag = CLOSING_TAGS.find((closing) => found.startsWith(closing));
    if (tag && !BEFORE_A_MENTION.test(tail)) {
      emit.retract();
      held = found.slice(tag.length);
      state = 'gap';
    } else {
      state = 'answer';
    }
  };

  return {
    push(chunk) {
      held += chunk;
      if (state === 'start') readStart();
      if (state === 'reasoning') readReasoning();
      if (state === 'untagged') readUntagged();
      if (state === 'gap') {
        held = held.trimStart();
        if (held) state = 'answer';
      }
      if (state === 'answer') release('text', held.length);
    },
    end() {
      // Many models write a blank line before a tool call, and that is not the start of an answer.
      if (state === 'start' && held.trim() === '') return;
      held += finder.end();
      release(state === 'reasoning' ? 'reasoning' : 'text', held.length);
    },
  };
}
