import assert from 'node:assert/strict';
import { reduce } from '../../../../webview/chat/state.ts';

const turn = (traceId, question = 'Why?') => ({
  id: traceId,
  traceId,
  question,
  answer: '',
  reasoning: '',
  status: 'pending',
});
const conversation = (turns, more = {}) => ({
  type: 'conversation',
  conversationId: 'c',
  turns,
  asking: false,
  ...more,
});
const after = (changes, saved = {}) => changes.reduce(reduce, { draft: '', ledgers: {}, ...saved });
const SENT = { type: 'sent', text: 'Why?', draft: '' };

describe('the chat page’s state', () => {
  it('adds streamed text to its own turn, and leaves the others as they were', () => {
    const earlier = turn('a');
    const text = (type, text) => ({ type, traceId: 'b', text });
    const { turns } = after([
      conversation([earlier, turn('b')]),
      text('answer', 'Be'),
      text('reasoning', 'Hm'),
      text('answer', 'cause'),
    ]);
    assert.equal(turns[0], earlier);
    assert.deepEqual([turns[1].answer, turns[1].reasoning], ['Because', 'Hm']);
  });

  it('holds a sent question until its turn arrives', () => {
    const waiting = [
      conversation([turn('a')]),
      SENT,
      { type: 'turn', turn: turn('a') },
      { type: 'turn', turn: turn('b', 'From the API') },
    ];
    assert.equal(after(waiting).sent, 'Why?');
    assert.equal(after([...waiting, { type: 'turn', turn: turn('c') }]).sent, undefined);
  });

  it('puts a refused question back, before what was typed since', () => {
    const { draft, sent, refusal } = after([
      SENT,
      { type: 'typed', draft: 'And' },
      { type: 'refused', text: 'Why?', reason: 'Too long.' },
    ]);
    assert.deepEqual({ draft, sent, refusal }, { draft: 'Why?\nAnd', sent: undefined, refusal: 'Too long.' });
  });

  it('puts back a question that was lost with the host, but not one that the host stored or still holds', () => {
    const draftAfter = (message) => after([message], { sent: 'Why?' }).draft;
    assert.equal(draftAfter(conversation([turn('a', 'Other')])), 'Why?');
    assert.equal(draftAfter(conversation([turn('a')])), '');
    assert.equal(draftAfter(conversation([], { asking: true })), '');
  });

  it('does not let a question that waits in one conversation hold up another', () => {
    assert.equal(
      after([conversation([]), SENT, conversation([], { conversationId: 'other', asking: true })]).sent,
      undefined,
    );
  });
});
