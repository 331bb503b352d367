import assert from 'node:assert/strict';
import { INITIAL_STATE, reduce } from '../../../../webview/chat/state.ts';

const turn = (traceId) => ({ id: traceId, traceId, answer: '', reasoning: '', status: 'pending' });
const typed = (conversationId, text) => ({ type: 'typed', conversationId, typed: { text, edits: {} } });
const conversation = (id, turns = []) => ({ ...typed(id, ''), type: 'conversation', turns, queue: [] });
const after = (...changes) => changes.reduce(reduce, INITIAL_STATE);

describe('the chat page’s state', () => {
  it('adds streamed text to its own turn, and leaves the others as they were', () => {
    const earlier = turn('a');
    const text = (type, text) => ({ type, traceId: 'b', text });
    const { turns } = after(
      conversation('c', [earlier, turn('b')]),
      text('answer', 'Be'),
      text('reasoning', 'Hm'),
      text('answer', 'cause'),
    );
    assert.equal(turns[0], earlier);
    assert.deepEqual([turns[1].answer, turns[1].reasoning], ['Because', 'Hm']);
  });

  it('keeps what is being typed when the conversation is sent again', () => {
    assert.equal(after(conversation('c'), typed('c', 'Why'), conversation('c')).typed.text, 'Why');
  });

  it('takes no draft or meter that was meant for another conversation', () => {
    const preview = { type: 'preview', conversationId: 'c', preview: { ledger: [] } };
    const state = after(conversation('c'), preview, conversation('d'), typed('c', 'Late'), preview);
    assert.deepEqual([state.typed.text, state.preview], ['', undefined]);
  });
});
