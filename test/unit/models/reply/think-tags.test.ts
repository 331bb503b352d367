import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { splitThinkTags } from '../../../../src/models/reply/think-tags.ts';

function split(chunks: string[]) {
  const parts = { reasoning: '', text: '' };
  const splitter = splitThinkTags({
    text: (text) => Object.assign(parts, { text: parts.text + text }),
    reasoning: (text) => Object.assign(parts, { reasoning: parts.reasoning + text }),
    retract: () => Object.assign(parts, { reasoning: parts.text, text: '' }),
  });
  for (const chunk of chunks) splitter.push(chunk);
  splitter.end();
  return parts;
}

describe('think tags', () => {
  it('part reasoning from the answer, even one character at a time', () => {
    assert.deepEqual(split([...'\n<think>Is a < b?</think>\n\nYes.']), { reasoning: 'Is a < b?', text: 'Yes.' });
  });

  it('stay in an answer that only quotes them', () => {
    for (const text of [
      'Use <think> and </think>.',
      '<table>',
      '<thi',
      'It ends at </think> or at "</think>".',
      'Split at `</think>`.',
      'So:\n```\nHm\n</think>\n```\nSee?',
      'So:\n<think>\nHm\n</think>\n',
    ]) {
      assert.deepEqual(split([...text]), { reasoning: '', text });
    }
  });

  it('part them too when the template has opened the tag, and the reply only closes it', () => {
    for (const [reasoning, tag] of [
      ['Is it `a`?\n', '</think>\n\n'],
      ['It says "a".', '</think>'],
      ['So a. ', '</thinking>\n'],
      ['A stray ` here.\n', '[/THINK]'],
      ['', '</think>\n'],
    ]) {
      assert.deepEqual(split([...`${reasoning}${tag}Yes, </think>.`]), { reasoning, text: 'Yes, </think>.' });
    }
  });

  it('make everything reasoning when they never close', () => {
    assert.deepEqual(split(['<thought>So far</', 'tho']), { reasoning: 'So far</tho', text: '' });
  });

  it('give the same parts however the chunks fall', async () => {
    const piece = fc.constantFrom(
      '<think>',
      '</think>',
      '<thought>',
      '</thought>',
      '<',
      '</',
      'think',
      '>',
      ' ',
      '\n',
      'a',
      '`',
      '[/THINK]',
    );
    const property = fc.property(fc.array(piece), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
      const text = pieces.join('');
      assert.deepEqual(split(text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? []), split([text]));
    });
    await fc.assert(property, { seed: 5, numRuns: 1000 });
  });
});
