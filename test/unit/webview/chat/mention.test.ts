import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { completeMention, mentionAt } from '../../../../webview/chat/composer/mention.ts';

describe('a mention in the message box', () => {
  it('starts at an @ that begins a word, and ends at the caret', () => {
    assert.deepEqual(mentionAt('See @src/ap now', 11), { start: 4, query: 'src/ap' });
    assert.deepEqual(mentionAt('@', 1), { start: 0, query: '' });
  });

  it('is not an address, a finished word, or an @ after the caret', () => {
    for (const [text, caret] of [
      ['ada@example', 11],
      ['@done next', 10],
      ['@a', 0],
    ])
      assert.equal(mentionAt(text, caret), undefined);
  });

  it('is completed without losing any of the words around it', async () => {
    const words = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '@', '(') });
    const property = fc.property(words, words, (before, rest) => {
      const text = `${before} @qu${rest}`;
      const done = completeMention(text, mentionAt(text, before.length + 4), 'query.ts');
      assert.equal(done.text.slice(0, done.caret), `${before} query.ts `);
      assert.equal(done.text.slice(done.caret).trimStart(), rest.trimStart());
    });
    await fc.assert(property, { seed: 7 });
  });
});
