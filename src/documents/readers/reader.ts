/**
 * A reader turns a file that is not plain text into Markdown, which is then masked, searched and cited like any text.
 * A new one is a file beside this one, an entry in `EXTENSIONS`, and a line in `extraction/worker.ts`.
 */
export type Reader = (bytes: Uint8Array) => Promise<Extracted>;

export interface Extracted {
  readonly text: string;
  /** What the ledger should say was not read, such as "2 of 9 pages have no text". */
  readonly notes?: readonly string[];
}

/** Its message names the cause, in the user's words. */
export class UnreadableError extends Error {}

const EXTENSIONS = {
  PDF: /\.pdf$/i,
  Word: /\.doc[xm]$/i,
  PowerPoint: /\.ppt[xm]$/i,
  Excel: /\.xls[xm]$/i,
  HTML: /\.html?$/i,
};

export type ReaderName = keyof typeof EXTENSIONS;

const NAMES = Object.keys(EXTENSIONS) as ReaderName[];

export function readerOf(path: string): ReaderName | undefined {
  return NAMES.find((name) => EXTENSIONS[name].test(path));
}

/** Whether the file has no text but its reader's. An HTML file has its source. */
export function needsReader(path: string): boolean {
  return (readerOf(path) ?? 'HTML') !== 'HTML';
}

/** Programs sign a page that they save or export in its head. */
const HEAD_LENGTH = 20_000;
/** Site builders are not among them, as their pages are often copied as the start of one's own. */
const EXPORTERS =
  'LibreOffice|OpenOffice|Microsoft (?:Word|Excel)|Cocoa|pandoc|quarto|Docutils|Sphinx|Asciidoctor|DocBook|mkdocs|Docusaurus|MediaWiki|Doxygen|javadoc|rustdoc|makeinfo|TeX4ht';
const SAVED_PAGE = new RegExp(
  String.raw`<meta(?=[^<>]{0,200}name=["']?generator)[^<>]{0,200}(?:${EXPORTERS})|<!--\s*(?:saved from url=|Page saved with )`,
  'i',
);
const TEMPLATE = /\{\{|\{%|<%|<\?(?!xml)|\sth:\w+=/;

/** Only a page that a program saved or exported is read for its words. Any other may be what the user is writing. */
export function isSavedPage(path: string, html: string): boolean {
  if (readerOf(path) !== 'HTML') return false;
  const [head = ''] = html.slice(0, HEAD_LENGTH).split(/<(?:style|script|body)\b/i, 1);
  return SAVED_PAGE.test(head) && !TEMPLATE.test(head);
}
