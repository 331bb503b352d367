import { formatCount } from '../../base/format.ts';
import { sha256 } from '../../base/hash.ts';
import type { Document } from '../document.ts';
import { formatOf } from './format.ts';

/** The key of an output or attachment that is no use as text, up to the first character of its value. */
const BINARY_KEY = /(?<!\\)"(?:(?:image|audio|video)\/[\w.+-]+|application\/(?:pdf|zip|octet-stream))"\s*:\s*(?=["[])/g;
/** The same data, inlined in HTML output or in Markdown. */
const DATA_URL = /(?<=;base64,)[\w+/=]{100}[\w+/=]*/g;

/** Replaces binary output with a marker. Every line keeps its number, and valid JSON stays valid. */
export function elideBinary(notebook: string): { text: string; count: number } {
  let text = '';
  let copied = 0;
  let count = 0;
  for (const key of notebook.matchAll(BINARY_KEY)) {
    const start = key.index + key[0].length;
    if (start < copied) continue;
    const end = endOfStrings(notebook, start);
    const lineBreaks = notebook.slice(start, end).split('\n').length - 1;
    text += `${notebook.slice(copied, start)}"(left out)"${'\n'.repeat(lineBreaks)}`;
    copied = end;
    count++;
  }
  text = (text + notebook.slice(copied)).replace(DATA_URL, () => {
    count++;
    return '(left out)';
  });
  return { text, count };
}

/** The end of a string or of a list of strings. A pattern would overflow its stack on a large image. */
function endOfStrings(text: string, start: number): number {
  const list = text[start] === '[';
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    if (!quoted && (!list || character === ']')) return at + 1;
  }
  return text.length;
}

export function withoutBinaryOutput(document: Document): Document {
  if (formatOf(document.path) !== 'notebook') return document;
  const { text, count } = elideBinary(document.text);
  if (count === 0) return document;
  const note = `${formatCount(count, 'binary output')} left out`;
  return { ...document, text, hash: sha256(text), notes: [...document.notes, note] };
}
