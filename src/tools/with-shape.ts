import { sha256 } from '../base/hash.ts';
import { isRefusal, type Reading, type Refusal } from '../documents/document.ts';
import { dataFormatOf } from '../documents/tables/data-files.ts';
import type { Shaped } from '../prompt/parts/shape.ts';
import type { CorpusReader } from '../retrieval/corpus.ts';

/** Gives a data file its shape, also one that is too large to read at once. Any other reading stays as it is. */
export async function withShape(reading: Reading, corpus: CorpusReader): Promise<Shaped | Refusal> {
  const { file, path } = reading;
  if (!dataFormatOf(path) || (isRefusal(reading) && reading.refused !== 'too-large')) return reading;
  const shape = await corpus.shape(file);
  if (isRefusal(shape)) return reading;
  if (!isRefusal(reading)) return { ...reading, shape: shape.text };
  const unread = { text: '', hash: sha256(shape.text), modifiedAt: 0, unsaved: false, notes: [reading.reason] };
  return { file, path, ...unread, isExport: shape.isExport, shape: shape.text, isUnread: true };
}
