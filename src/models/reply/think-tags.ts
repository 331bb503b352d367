type Emit = (type: 'text' | 'reasoning', text: string) => void;

interface ThinkTagSplitter {
  push(chunk: string): void;
  /** Gives up what was held back in case it began a tag. */
  end(): void;
}

const OPENING_TAGS = ['<think>', '<thinking>', '<thought>'];

/**
 * Parts inline reasoning from the answer, however the chunks fall. Only a tag that opens the reply counts, so an
 * answer may quote one.
 */
export function splitThinkTags(emit: Emit): ThinkTagSplitter {
  let state: 'start' | 'reasoning' | 'gap' | 'answer' = 'start';
  let held = '';
  let closingTag = '';

  const release = (type: 'text' | 'reasoning', length: number): void => {
    if (length > 0) emit(type, held.slice(0, length));
    held = held.slice(length);
  };

  const readStart = (): void => {
    const start = held.trimStart();
    const tag = OPENING_TAGS.find((opening) => start.startsWith(opening));
    if (tag) {
      closingTag = `</${tag.slice(1)}`;
      held = start.slice(tag.length);
      state = 'reasoning';
    } else if (!OPENING_TAGS.some((opening) => opening.startsWith(start))) {
      state = 'answer';
    }
  };

  const readReasoning = (): void => {
    const end = held.indexOf(closingTag);
    if (end >= 0) {
      release('reasoning', end);
      held = held.slice(closingTag.length);
      state = 'gap';
    } else {
      const last = held.lastIndexOf('<');
      release('reasoning', last >= 0 && closingTag.startsWith(held.slice(last)) ? last : held.length);
    }
  };

  return {
    push(chunk) {
      held += chunk;
      if (state === 'start') readStart();
      if (state === 'reasoning') readReasoning();
      if (state === 'gap') {
        held = held.trimStart();
        if (held) state = 'answer';
      }
      if (state === 'answer') release('text', held.length);
    },
    end() {
      // Many models write a blank line before a tool call, and that is not the start of an answer.
      if (state === 'start' && held.trim() === '') return;
      release(state === 'reasoning' ? 'reasoning' : 'text', held.length);
    },
  };
}
