import { codePageOf, decodeAs } from './code-pages.ts';
import { guessCodePage } from './guess-code-page.ts';
import { decodeUnicode, SNIFF_BYTES } from './unicode.ts';

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  readonly text: string;
  /** Set when the reading rests on a guess, or lost something. */
  readonly note?: string;
}

/** One random byte in ten is a control code that text has no use for. */
const MAX_CONTROL_SHARE = 0.02;

/** A file's text, or `undefined` when it is binary. `preferred` is the value of `files.encoding`. */
export function decode(bytes: Buffer, preferred?: string): Decoded | undefined {
  const decoded = decodeBytes(bytes, preferred);
  return decoded && { ...decoded, text: normaliseLineEnds(decoded.text) };
}

/** The editor ends a line at CR, LF or both, and at nothing else. */
export function normaliseLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

function decodeBytes(bytes: Buffer, preferred: string | undefined): Decoded | undefined {
  // Text in a code page is almost never valid UTF-8, so this wins even over the setting: old projects gain new files.
  const text = decodeUnicode(bytes);
  if (text !== undefined) return { text };

  const head = bytes.subarray(0, SNIFF_BYTES);
  if (head.includes(0)) return decodeUnmarkedUtf16(bytes, head);
  if (head.filter(isControlCode).length > Math.max(1, head.length * MAX_CONTROL_SHARE)) return undefined;

  const configured = codePageOf(preferred);
  if (configured) return { text: decodeAs(bytes, configured) };
  const damaged = bytes.toString('utf8');
  if (isMostlyIntact(damaged)) return { text: damaged, note: 'read as UTF-8, with some invalid bytes replaced' };
  const guessed = guessCodePage(bytes);
  return { text: decodeAs(bytes, guessed), note: `read as ${guessed} (a guess; set files.encoding to choose)` };
}

/** Tab, line ends, form feed and the escape that colours a log all belong in text. */
function isControlCode(code: number): boolean {
  return code < 9 || (code > 13 && code < 32 && code !== 27);
}

/** Spaces, digits and line ends give UTF-16 of any language its zero bytes. Other files with zeros are binary. */
function decodeUnmarkedUtf16(bytes: Buffer, head: Buffer): Decoded | undefined {
  const [best] = ['utf-16le', 'utf-16be']
    .map((encoding) => {
      const sample = decodeAs(head, encoding);
      return { encoding, sample, plain: sample.replace(/[^ -~\n]/g, '').length };
    })
    .sort((a, b) => b.plain - a.plain);
  if (!best || best.plain === 0) return undefined;
  // The sample may end in half a character.
  const whole = bytes.length > head.length ? best.sample.slice(0, -1) : best.sample;
  if (/[^\P{Cc}\t\n\f\r]|[\p{Cs}\p{Co}\p{Cn}\ufffd]/u.test(whole)) return undefined;
  return { text: decodeAs(bytes, best.encoding), note: `read as ${best.encoding.toUpperCase()}` };
}

/** Double-byte code pages form valid UTF-8 by chance, but far less often than they break it. */
function isMostlyIntact(text: string): boolean {
  const beyondAscii = text.replace(/[\0-\x7f]+/g, '');
  const intact = beyondAscii.replaceAll('\ufffd', '').length;
  return intact > 2 * (beyondAscii.length - intact);
}
