import { zipSync } from 'fflate';
import mammoth from 'mammoth';
import { unpack } from './extraction/office-file.ts';
import { markdownOf } from './html.ts';
import type { Reader } from './reader.ts';

export const read: Reader = async (bytes) => {
  // Mammoth unpacks without a limit, so it is given only what has been unpacked within ours.
  const buffer = Buffer.from(zipSync(unpack(bytes), { level: 0 }));
  const { value } = await mammoth.convertToHtml(
    { buffer },
    {
      styleMap: ["p[style-name='Title'] => h1:fresh"],
      includeEmbeddedStyleMap: false,
      externalFileAccess: false,
      convertImage: mammoth.images.imgElement(async () => ({ src: '' })),
    },
  );
  // The arrow leads from a footnote back to its mark.
  return { text: markdownOf(value.replace(/<a href="#(?:foot|end)note-ref-\d+">↑<\/a>/g, '')) };
};
