import type { ToChat } from '../protocol/chat.ts';

/** About two frames: text still flows, and a fast model cannot flood the page with a message for each token. */
const GATHER_MILLISECONDS = 30;

type Streamed = Extract<ToChat, { type: 'answer' | 'reasoning' }>;

/** Passes messages on in order, joining streamed text that arrives close together. */
export function createOutbox(deliver: (message: ToChat) => void): (message: ToChat) => void {
  let held: Streamed | undefined;
  let timer: NodeJS.Timeout | undefined;

  function flush(): void {
    clearTimeout(timer);
    if (held) deliver(held);
    held = undefined;
  }

  return (message) => {
    if (message.type !== 'answer' && message.type !== 'reasoning') {
      flush();
      deliver(message);
    } else if (held?.type === message.type && held.traceId === message.traceId) {
      held = { ...held, text: held.text + message.text };
    } else {
      flush();
      held = message;
      timer = setTimeout(flush, GATHER_MILLISECONDS);
    }
  };
}
