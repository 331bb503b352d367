import assert from 'node:assert/strict';
import { measure } from '../../../src/retrieval/context-size.ts';
import { folderContext } from '../../../src/workspace/contexts/membership.ts';

describe('the size of a context', () => {
  const documents = [
    { file: 'a', text: 'x'.repeat(60) },
    { file: 'b', text: 'x'.repeat(40) },
  ];
  const small = { documentCount: 2, bytes: 100, documents, partial: false };
  const summary = async (caps, survey) =>
    (
      await measure({ ...folderContext('/a', 'a', 100), ...caps }, survey, async (all) =>
        all.map(({ text }) => text.length),
      )
    ).summary;

  it('is counted when small, and sent whole up to its caps', async () => {
    assert.equal(await summary({}, small), '100 tokens · sent whole');
    assert.equal(await summary({ tokenCap: 99 }, small), '100 tokens · searched');
    assert.equal(await summary({ documentCap: 1 }, small), '100 tokens · searched');
  });

  it('is marked as an estimate when large or still being walked', async () => {
    assert.equal(await summary({}, { documentCount: 900, bytes: 3_500_000 }), '~1M tokens · searched');
    assert.equal(await summary({}, { documentCount: 1, bytes: 35, partial: true }), '~10 tokens so far');
  });
});
