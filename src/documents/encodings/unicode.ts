import { isAscii, isUtf8 } from 'node:buffer';

/** UTF-32 comes first, as its little-endian mark starts like that of UTF-16. */
const MARKED_ENCODINGS: readonly { readonly mark: readonly number[]; decode(bytes: Buffer): string }[] = [
  { mark: [0xff, 0xfe, 0, 0], decode: (bytes) => decodeUtf32(bytes, 'readUInt32LE') },
  { mark: [0, 0, 0xfe, 0xff], decode: (bytes) => decodeUtf32(bytes, 'readUInt32BE') },
  { mark: [0xef, 0xbb, 0xbf], decode: (bytes) => bytes.toString('utf8') },
  { mark: [0xff, 0xfe], decode: (bytes) => new TextDecoder('utf-16le').decode(bytes) },
  { mark: [0xfe, 0xff], decode: (bytes) => new TextDecoder('utf-16be').decode(bytes) },
];

/** The editor takes a file with a zero byte this early for binary. A later one is a flaw in a text. */
export const BINARY_SNIFF_BYTES = 512;

/** Decodes what needs no guessing: text behind a byte-order mark, and valid UTF-8. */
export function decodeUnicode(bytes: Buffer): string | undefined {
  const marked = MARKED_ENCODINGS.find(({ mark }) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked.decode(bytes.subarray(marked.mark.length));
  if (bytes.subarray(0, BINARY_SNIFF_BYTES).includes(0)) return undefined;
  if (isAscii(bytes)) return bytes.toString('latin1');
  return isUtf8(bytes) ? bytes.toString('utf8') : undefined;
}

/** The editor ends a line at CR, LF or both, and at nothing else. */
export function normaliseLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

function decodeUtf32(bytes: Buffer, read: 'readUInt32LE' | 'readUInt32BE'): string {
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const codePoint = bytes[read](offset);
    text += codePoint > 0x10ffff ? '\ufffd' : String.fromCodePoint(codePoint);
  }
  return text;
}
