import { messageOf } from '../../../base/log.ts';
import { serve } from '../../../base/worker-channel.ts';
import { type Extracted, type Reader, type ReaderName, UnreadableError } from '../reader.ts';
import { checkLength } from './limits.ts';

const READERS: Readonly<Record<ReaderName, () => Promise<{ read: Reader }>>> = {
  PDF: () => import('../pdf.ts'),
  Word: () => import('../word.ts'),
  PowerPoint: () => import('../powerpoint.ts'),
  Excel: () => import('../excel.ts'),
  HTML: () => import('../html.ts'),
};

/** Soft hyphens and control characters, which part a word for the search and for nobody else. */
const INVISIBLE = /\u00ad|(?![\t\n])\p{Cc}/gu;
/** A library's message may go on to quote the file. */
const MAX_DETAIL_LENGTH = 80;

export type ReaderFunctions = typeof functions;

const functions = {
  async extract(name: ReaderName, bytes: Uint8Array): Promise<Extracted | { readonly cause: string }> {
    const { read } = await READERS[name]();
    if (bytes.length === 0) return { cause: 'It is empty' };
    try {
      const { text, notes } = await read(bytes);
      checkLength(text.length);
      if (text.trim() === '') return { cause: 'It has no text' };
      return { text: `${text.replace(INVISIBLE, '').toWellFormed()}\n`, notes };
    } catch (error) {
      if (error instanceof UnreadableError) return { cause: error.message };
      const detail = messageOf(error)
        .replace(/\.?(?:\n.*)?$/s, '')
        .slice(0, MAX_DETAIL_LENGTH);
      return { cause: `It is damaged, or is no ${name} file (${detail})` };
    }
  },
};

serve<ReaderFunctions>(functions);
