import { formatCount } from '../../base/format.ts';
import { formatOf } from './format.ts';
import { withoutRichOutput } from './notebook.ts';

const LEFT_OUT = '(left out)';

/** A line of base64. Writers of JSON may escape its slashes. */
const LINE = /(?:[A-Za-z\d+/]{1,4000}|\\\/|\\u002[bBfF]){1,1000}/y;
/** Mail and PEM wrap at 64 or 76 columns, and XML turns the line end into a space or an entity. */
const WRAP = /(?:\s|(?:\\r)?\\n|&#(?:10|13|x[aAdD]);){1,40}(?=[A-Za-z\d+/])/y;
const MIN_LINE_LENGTH = 60;
/** Far longer than any hash, id or signature that someone might ask about. */
const MIN_LENGTH = 1000;
/** What says that base64 follows: a data address, or Plotly's packed array. */
const ANNOUNCED = /(?:;base64,|"bdata\\?": ?\\?")$/;
const MIN_ANNOUNCED_LENGTH = 100;
const IN_BASE64 = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[A-Za-z\d+/\\]/.test(String.fromCharCode(code))),
);

/** The coordinates of a shape, in an SVG file or in a page or component that holds one. */
const COORDINATES = /( (?:d|points)=\\?["'])[MmZzLlHhVvCcSsQqTtAaEe\d\s.,+-]{200,}(?=\\?["'])/g;

/** Leaves out what costs many tokens and tells a reader nothing. Every line keeps its number, and JSON stays valid. */
export function withoutNoise(path: string, source: string): { readonly text: string; readonly notes: string[] } {
  const counts = new Map<string, number>();
  const leaveOut = (kind: string, written: string, marker = LEFT_OUT): string => {
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return marker + '\n'.repeat(written.split('\n').length - 1);
  };
  let text = source;
  if (formatOf(path) === 'notebook')
    text = withoutRichOutput(text, (value) => leaveOut('binary output', value, `"${LEFT_OUT}"`));
  text = withoutBase64(text, (run) => leaveOut('base64 block', run));
  if (text.includes('<path') || text.includes('<poly'))
    text = text.replace(COORDINATES, (written, lead: string) => lead + leaveOut('SVG path', written));
  return { text, notes: [...counts].map(([kind, count]) => `${formatCount(count, kind)} left out`) };
}

function withoutBase64(text: string, replace: (run: string) => string): string {
  let result = '';
  let copied = 0;
  for (let start = nextLine(text, 0); start < text.length; ) {
    const end = endOfLines(text, start);
    const run = text.slice(start, end);
    const isAnnounced = ANNOUNCED.test(text.slice(Math.max(0, start - 20), start));
    // Digits, hex and the letters of a gene are content, however many there are.
    const isMixed = /[a-z]/.test(run) && /[G-Z]/.test(run) && /[\d+/]/.test(run);
    const isPaths = /\/[a-z]{4,}\/[a-z]{4,}\//.test(run.slice(0, MIN_LINE_LENGTH));
    if (isAnnounced ? run.length >= MIN_ANNOUNCED_LENGTH : run.length >= MIN_LENGTH && isMixed && !isPaths) {
      result += text.slice(copied, start) + replace(run);
      copied = end;
    }
    // What stopped the run may be an escape, which is passed whole.
    start = nextLine(text, end + (text[end] === '\\' ? (text[end + 1] === 'u' ? 6 : 2) : 1));
  }
  return result + text.slice(copied);
}

/** Where a full line of base64 may start. It looks at the far end first, and so skips most characters. */
function nextLine(text: string, from: number): number {
  for (let start = from; start + MIN_LINE_LENGTH <= text.length; ) {
    let at = start + MIN_LINE_LENGTH - 1;
    while (at >= start && IN_BASE64[text.charCodeAt(at)] === 1) at--;
    if (at < start) return start;
    start = at + 1;
  }
  return text.length;
}

function endOfLines(text: string, start: number): number {
  const after = (pattern: RegExp, offset: number): number => {
    pattern.lastIndex = offset;
    return pattern.test(text) ? pattern.lastIndex : offset;
  };
  for (let from = start, end = start; ; ) {
    const to = after(LINE, from);
    if (to - from < MIN_LINE_LENGTH) {
      // The last line is as short as it happens to be. What follows it tells it from a word of the text below.
      const padded = after(/={1,2}/y, to);
      return padded > to || from === end || /["')]/.test(text.charAt(to)) ? padded : end;
    }
    end = to;
    from = after(WRAP, end);
  }
}
