import assert from 'node:assert/strict';
import { sha256 } from '../../../src/base/hash.ts';
import { rankPassages } from '../../../src/retrieval/excerpt.ts';

const documentOf = (path, text) => ({
  file: `/${path}`,
  path,
  text,
  hash: sha256(text),
  modifiedAt: 0,
  unsaved: false,
  notes: [],
});
const guide = documentOf('guide.md', '# Install\nRun it.\n# Renewal\nThe policy renews in March.\n# Claims\nCall us.');

describe('ranking the passages of one document', () => {
  it('puts the best first, and the rest in document order', () => {
    assert.deepEqual(
      rankPassages(guide, 'When is it renewed?').map(({ startLine }) => startLine),
      [3, 1, 5],
    );
  });

  it('keeps document order for an empty query', () => {
    assert.deepEqual(
      rankPassages(guide, '').map(({ startLine }) => startLine),
      [1, 3, 5],
    );
  });

  it('prefers the definition of a name to its many uses', () => {
    const text = `def main():\n${'    retry_call(task, other_task)\n'.repeat(15)}\ndef retry_call(task):\n${'    task.attempt(some, more)\n'.repeat(15)}`;
    assert.match(rankPassages(documentOf('a.py', text), 'retry_call')[0].text, /^def retry_call/);
  });
});
