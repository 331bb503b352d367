/** Offsets into a text, with an exclusive end. */
export type Stretch = readonly [start: number, end: number];

const HEADER = /BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY(?: BLOCK)? ?-{4,5}/g;
const FOOTER = /-{4,5} ?END /;
/** An armoured PGP key with several subkeys stays well under this. */
const MAX_BLOCK_LENGTH = 32_000;

/** A run of base64, or else an escape such as `\n`, whose letter must not be taken for the start of a run. */
const RUN = /\\(?:u[0-9a-fA-F]{4}|[^/])|((?:[\w+/=]|\\\/)+)/g;
/** Masking these would mask the code around a key, or break its JSON. */
const NOT_MATERIAL = /^([+/=]+|\d{1,20}([eE]\+?\d*)?|true|false|null)$/;
/** Keys are wrapped at 64 columns or more. A long name in code that mentions the header is shorter, or has no digit. */
const FULL_LINE = /^(.{60}|(?=.*\d).{32})/;
/** A line end, then nothing but lines of base64. */
const BARE_BODY = /^(\n|\\[rn])([\w+/=\s-]|\\[rn/])*$/;
/** A key's last line is as short as it happens to be, and PGP adds a checksum after it. */
const MAX_SHORT_LINES = 2;

/** The lines of each private key, however it is quoted, indented or escaped, and even when its end is cut off. */
export function findKeyBlocks(text: string): Stretch[][] {
  const headers = [...text.matchAll(HEADER)];
  return headers.map((header, order) => {
    const start = header.index + header[0].length;
    const rest = text.slice(start, Math.min(start + MAX_BLOCK_LENGTH, headers[order + 1]?.index ?? text.length));
    return materialIn(rest).map(({ index, 0: run }): Stretch => [start + index, start + index + run.length]);
  });
}

function materialIn(afterHeader: string): RegExpExecArray[] {
  const end = afterHeader.search(FOOTER);
  const body = end < 0 ? afterHeader : afterHeader.slice(0, end);
  const runs = [...body.matchAll(RUN)].filter(([, run]) => run !== undefined && !NOT_MATERIAL.test(run));
  if (end >= 0 && BARE_BODY.test(body)) return runs;
  const fullLines = runs.filter(([run]) => FULL_LINE.test(run));
  const last = fullLines.at(-1);
  const tail = last && end >= 0 ? runs.slice(runs.indexOf(last) + 1) : [];
  return tail.length <= MAX_SHORT_LINES ? [...fullLines, ...tail] : fullLines;
}
