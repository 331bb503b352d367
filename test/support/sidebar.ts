/**
 * The chat's interface without the editor and without drawing: the host's real state, and a page's real state and
 * actions, joined by messages that pass the real schema.
 *
 *   const { page, editor, idle } = openSidebar(await startChat({ 'a.md': 'text' }));
 *   page.send('What does it say?');
 *   await idle();
 *   page.actions.retry(page.state.turns[0]);
 */
import { Emitter } from '../../src/base/events.ts';
import { createSidebar } from '../../src/hosts/vscode/chat/sidebar.ts';
import { fromChat } from '../../src/hosts/vscode/protocol/chat.ts';
import { createActions } from '../../webview/chat/actions.ts';
import { INITIAL_STATE, reduce } from '../../webview/chat/state.ts';
import { until } from './until.ts';

const copyOf = (message) => JSON.parse(JSON.stringify(message));

export function openSidebar(rig) {
  const ready = new Emitter();
  const open = [];
  /** What a test may change: where the user is looking. */
  const editor = { openFiles: [], problems: [] };
  const pages = {
    onReady: ready.event,
    isVisible: () => true,
    setTitle: (title) => Object.assign(pages, { title }),
    post: (message) => pages.postToOthers(undefined, message),
    postToOthers(from, message) {
      for (const receive of open) if (receive !== from) receive(message);
    },
  };
  const sidebar = createSidebar({ ...rig, pages, editorState: async () => copyOf(editor) });

  function openPage() {
    function receive(message) {
      page.messages.push(message);
      page.state = reduce(page.state, copyOf(message));
    }
    const page = {
      state: INITIAL_STATE,
      messages: [],
      actions: createActions({
        state: () => page.state,
        change: receive,
        post: (message) => sidebar.handle(fromChat.parse(copyOf(message)), receive),
      }),
      send(text) {
        page.actions.type(text);
        page.actions.send();
      },
    };
    open.push(receive);
    ready.fire();
    return page;
  }

  const page = openPage();
  const isIdle = () =>
    page.state.queue.every(({ state }) => state === 'held') && !rig.chat.answering(page.state.conversationId);
  return { sidebar, page, pages, openPage, editor, idle: () => until(isIdle, 'the shown conversation to be idle') };
}
