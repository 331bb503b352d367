import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';

/** Files that LibreOffice wrote, by name, ready for `makeFolder`. */
export function documents(...names: string[]) {
  return Object.fromEntries(
    names.map((name) => [name, readFileSync(join(import.meta.dirname, '../fixtures/documents', name))]),
  );
}

/** A PDF that draws each `[x, y, text]` in the order given, for layouts that LibreOffice does not write. */
export function pdfOf(...pages: ([number, number, string][] | Buffer)[]): Buffer {
  const objects = pages.flatMap((page, at) => {
    const drawn = Array.isArray(page)
      ? page.map(([x, y, text]) => `BT /F 10 Tf ${x} ${y} Td (${text}) Tj ET`).join('\n')
      : page;
    const stream = deflateSync(drawn).toString('latin1');
    return [
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Resources<</Font<</F 3 0 R>>>>/Contents ${5 + 2 * at} 0 R>>`,
      `<</Length ${stream.length}/Filter/FlateDecode>>\nstream\n${stream}\nendstream`,
    ];
  });
  const all = [
    '<</Type/Catalog/Pages 2 0 R>>',
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, at) => `${4 + 2 * at} 0 R`).join(' ')}]>>`,
    '<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>',
    ...objects,
  ];
  const body = all.map((object, at) => `${at + 1} 0 obj\n${object}\nendobj\n`).join('');
  return Buffer.from(`%PDF-1.4\n${body}trailer\n<</Root 1 0 R>>\n%%EOF\n`, 'latin1');
}
