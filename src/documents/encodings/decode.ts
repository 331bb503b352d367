import { codePageOf, decodeAs } from './code-pages.ts';
import { guessCodePage } from './guess-code-page.ts';
import { BINARY_SNIFF_BYTES, decodeUnicode, normaliseLineEnds } from './unicode.ts';

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  readonly text: string;
  /** Set when the reading rests on a guess. */
  readonly note?: string;
}

/** Enough to hold a line end in any text, and so a zero byte in any UTF-16. */
const HEAD_BYTES = 8000;
/** Any text with one stray zero byte also reads as UTF-16, of Chinese characters around a single plain one. */
const MIN_PLAIN_CHARACTERS = 2;
/** One random byte in ten is a control code that text has no use for. */
const MAX_CONTROL_SHARE = 0.02;

/** How XML, HTML, CSS, Python and Ruby files name their own encoding, and how far in HTML allows it. */
const DECLARATION = /(?:<\?xml[^>]*encoding=|<meta[^>]*charset=|^@charset |^(?:.*\n)?#.*coding[:=] ?)["']?([\w-]+)/i;
const DECLARATION_BYTES = 1024;

/** In bytes read as Latin-1: a character of UTF-8, or else a stray byte. */
const CHARACTER_OR_STRAY = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})|[\x80-\xff]/g;

/** A file's text, or `undefined` when it is binary. `preferred` is the value of `files.encoding`. */
export function decode(bytes: Buffer, preferred?: string): Decoded | undefined {
  const decoded = decodeBytes(bytes, preferred);
  return decoded && { ...decoded, text: normaliseLineEnds(decoded.text) };
}

function decodeBytes(bytes: Buffer, preferred: string | undefined): Decoded | undefined {
  // Text in a code page is almost never valid UTF-8, so this wins even over the setting: old projects gain new files.
  const text = decodeUnicode(bytes);
  if (text !== undefined) return { text };

  const head = bytes.subarray(0, HEAD_BYTES);
  const wide = head.includes(0) ? decodeUnmarkedUtf16(bytes, head) : undefined;
  if (wide) return wide;
  if (isBinary(head)) return undefined;

  const declared = DECLARATION.exec(head.toString('latin1', 0, DECLARATION_BYTES))?.[1];
  const named = codePageOf(declared) ?? codePageOf(preferred);
  if (named) return { text: decodeAs(bytes, named) };
  return isMostlyUtf8(bytes) ? decodeMixed(bytes) : decodeGuessed(bytes);
}

function isBinary(head: Buffer): boolean {
  // Tab, line ends, form feed and the escape that colours a log all belong in text.
  const controls = head.filter((code) => code < 9 || (code > 13 && code < 32 && code !== 27));
  return head.subarray(0, BINARY_SNIFF_BYTES).includes(0) || controls.length > 1 + head.length * MAX_CONTROL_SHARE;
}

/** Spaces, digits and line ends give UTF-16 of any language its zero bytes, and tell which byte comes first. */
function decodeUnmarkedUtf16(bytes: Buffer, head: Buffer): Decoded | undefined {
  const [best] = ['utf-16le', 'utf-16be']
    .map((encoding) => {
      const sample = decodeAs(head, encoding);
      return { encoding, sample, plain: sample.replace(/[^ -~\n]/g, '').length };
    })
    .sort((a, b) => b.plain - a.plain);
  if (!best || best.plain < MIN_PLAIN_CHARACTERS) return undefined;
  // The sample may end in half a character.
  const whole = bytes.length > head.length ? best.sample.slice(0, -1) : best.sample;
  if (/[^\P{Cc}\t\n\f\r]|[\p{Cs}\p{Co}\p{Cn}\ufffd]/u.test(whole)) return undefined;
  return { text: decodeAs(bytes, best.encoding), note: `read as ${best.encoding.toUpperCase()}` };
}

/** Double-byte code pages form valid UTF-8 by chance, but far less often than they break it. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString('utf8').replace(/[\0-\x7f]+/g, '');
  const intact = beyondAscii.replaceAll('\ufffd', '').length;
  return intact > 2 * (beyondAscii.length - intact);
}

/** Such a file is mostly UTF-8 that an older Windows program has added to. */
function decodeMixed(bytes: Buffer): Decoded {
  const text = bytes.toString('latin1').replace(CHARACTER_OR_STRAY, (found, character: string | undefined) => {
    const unit = Buffer.from(found, 'latin1');
    return character ? unit.toString('utf8') : decodeAs(unit, 'windows-1252');
  });
  return { text, note: 'read as UTF-8, with its invalid bytes as windows-1252' };
}

function decodeGuessed(bytes: Buffer): Decoded {
  const guessed = guessCodePage(bytes);
  return { text: decodeAs(bytes, guessed), note: `read as ${guessed} (a guess; set files.encoding to choose)` };
}
