import { constants, inflateSync } from 'node:zlib';
import { getDocumentProxy } from 'unpdf';
import { lineJoinerFor } from './extraction/join-lines.ts';
import { checkLength, checkUnpacked, MAX_UNPACKED_MEGABYTES } from './extraction/limits.ts';
import { heading, paragraphs, plain } from './extraction/markdown.ts';
import { type Run, textOfPage } from './extraction/page-layout.ts';
import { type Reader, UnreadableError } from './reader.ts';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;

/** Far more than a stream's dictionary takes. */
const DICTIONARY_BYTES = 1000;

/** PDF.js is given bytes and no address, so it fetches nothing. Scripts run only in its viewer, which is not here. */
export const read: Reader = async (bytes) => {
  checkStreams(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const pdf = await getDocumentProxy(bytes, { verbosity: 0, useSystemFonts: false, useWasm: false }).catch(
    (error: Error) => {
      throw error.name === 'PasswordException' ? new UnreadableError('It is protected by a password') : error;
    },
  );
  try {
    const pages: Run[][] = [];
    let length = 0;
    for (let number = 1; number <= pdf.numPages; number++) {
      const runs = await runsOn(pdf, number);
      length += runs.reduce((sum, { text }) => sum + text.length, 0);
      checkLength(length);
      pages.push(runs);
    }
    const empty = pages.filter((runs) => runs.length === 0).length;
    if (empty === pages.length) throw new UnreadableError('It has no text. A scan needs text recognition (OCR) first');
    const join = lineJoinerFor(pages.flatMap((runs) => runs.map(({ text }) => text)).join('\n'));
    return {
      text: paragraphs(pages.flatMap((runs, at) => [heading(1, `Page ${at + 1}`), plain(textOfPage(runs, join))])),
      notes: empty > 0 ? [`no text on ${empty} of ${pages.length} pages`] : [],
    };
  } finally {
    await pdf.loadingTask.destroy();
  }
};

/** Measured along the text's own direction, so that a page that was turned reads like any other. */
async function runsOn(pdf: Pdf, number: number): Promise<Run[]> {
  const page = await pdf.getPage(number);
  const { items } = await page.getTextContent();
  page.cleanup();
  return items.flatMap((item) => {
    if (!('str' in item) || item.str.trim() === '') return [];
    const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = item.transform as number[];
    const scale = Math.hypot(a, b) || 1;
    const left = (x * a + y * b) / scale;
    const bottom = (x * b - y * a) / scale;
    const size = Math.hypot(c, d) || 1;
    return [{ text: item.str, size, left, right: left + item.width, top: bottom - size, bottom }];
  });
}

/** PDF.js inflates without a limit, so the streams that it may need are measured first. */
function checkStreams(pdf: Buffer): void {
  let total = 0;
  for (let at = pdf.indexOf('stream'); at >= 0; at = pdf.indexOf('stream', at + 1)) {
    const before = pdf.toString('latin1', Math.max(0, at - DICTIONARY_BYTES), at);
    if (
      before.endsWith('end') ||
      /\/Subtype\s*\/Image|\/EmbeddedFile/.test(before.slice(before.lastIndexOf(' obj') + 1))
    )
      continue;
    // What a stream inflates to may be compressed again.
    for (let data = inflated(pdf.subarray(pdf.indexOf('\n', at) + 1)); data; data = inflated(data)) {
      total += data.length;
      checkUnpacked(total);
    }
  }
}

function inflated(data: Buffer): Buffer | undefined {
  const maxOutputLength = MAX_UNPACKED_MEGABYTES * 2 ** 20;
  try {
    const result = inflateSync(data, { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH });
    return result.length > 0 ? result : undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') checkUnpacked(Infinity);
    return undefined;
  }
}
