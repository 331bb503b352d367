import { parseDocument } from 'htmlparser2';
import { heading, oneLine, paragraphs, plain, tableRow } from './extraction/markdown.ts';
import type { Reader } from './reader.ts';

type Node = ReturnType<typeof parseDocument>['children'][number];
type Element = Extract<Node, { attribs: unknown }>;

const UNSEEN = new Set('head title script style template noscript svg nav select iframe object'.split(' '));
const BLOCKS = new Set(
  `html body p div section article main aside header footer blockquote figure figcaption details summary address
  form fieldset center dl dt dd li hr caption tr td th`.split(/\s+/),
);
/** Browsers go no further either. */
const MAX_SPAN = 1000;

/** The bytes are UTF-8, as the gate has decoded the page to tell whether it is source. */
export const read: Reader = async (bytes) => ({ text: markdownOf(new TextDecoder().decode(bytes)) });

export function markdownOf(html: string): string {
  return paragraphs(blocksOf(parseDocument(html).children));
}

function blocksOf(nodes: readonly Node[]): string[] {
  const blocks: string[] = [];
  let words = '';
  const endParagraph = (): void => {
    const text = words.split('\n').map(oneLine).filter(Boolean).join('\n');
    if (text) blocks.push(plain(text));
    words = '';
  };
  const visit = (node: Node): void => {
    if (node.type === 'text') words += node.data.replace(/\s+/g, ' ');
    if (!isElement(node) || UNSEEN.has(node.name) || 'hidden' in node.attribs) return;
    const own = blockOf(node);
    if (own !== undefined || BLOCKS.has(node.name)) endParagraph();
    if (own !== undefined) blocks.push(own);
    else if (node.name === 'br') words += '\n';
    else if (node.name === 'img' && node.attribs.alt) words += ` (Image: ${node.attribs.alt}) `;
    else {
      // Without a sign, ten to the sixth would read as 106.
      if (node.name === 'sup' && /\d$/.test(words)) words += '^';
      node.children.forEach(visit);
    }
    if (BLOCKS.has(node.name)) endParagraph();
  };
  nodes.forEach(visit);
  endParagraph();
  return blocks.filter(Boolean);
}

/** The text of an element that has a layout of its own. */
function blockOf(element: Element): string | undefined {
  const { name, children } = element;
  if (/^h[1-6]$/.test(name)) {
    const words = blocksOf(children)
      .join(' ')
      .replace(/\s*[¶#]$/, '');
    return words && heading(Number(name[1]), words);
  }
  if (name === 'pre') return plain(verbatim(element).replace(/^\n|\s+$/g, ''));
  if (name === 'ul' || name === 'ol') return listOf(element);
  return name === 'table' ? tableOf(element) : undefined;
}

function listOf({ name, attribs, children }: Element): string {
  let number = Number(attribs.start) || 1;
  return children
    .flatMap((item) => {
      const text = blocksOf([item]).join('\n');
      if (!isElement(item) || item.name !== 'li') return text ? [text.replace(/^(?!#)/gm, '  ')] : [];
      const mark = name === 'ol' ? `${number++}.` : '-';
      // A numbered heading is still a heading.
      return text ? [text.replaceAll('\n', '\n  ').replace(/^(#+ )?/, `$1${mark} `)] : [];
    })
    .join('\n');
}

/** A merged cell leaves empty ones, so that each value stays under its column's name. */
function tableOf(table: Element): string | undefined {
  const rows = childrenNamed(table, /^(?:tr|thead|tbody|tfoot)$/)
    .flatMap((child) => (child.name === 'tr' ? [child] : childrenNamed(child, /^tr$/)))
    .map((row) => childrenNamed(row, /^t[dh]$/));
  // A table of one column only lays out a page.
  if (rows.every((cells) => cells.length < 2)) return undefined;
  const spanOf = (span: string | undefined): number => Math.min(Math.max(1, Number(span) || 1), MAX_SPAN);
  const takenUntil: number[] = [];
  const lines = rows.map((cells, row) => {
    const texts: string[] = [];
    for (const { attribs, children } of cells) {
      while ((takenUntil[texts.length] ?? 0) > row) texts.push('');
      const text = oneLine(blocksOf(children).join('\n').replace(/^#+ /gm, ''));
      for (let column = 0; column < spanOf(attribs.colspan); column++) {
        takenUntil[texts.length] = row + spanOf(attribs.rowspan);
        texts.push(column === 0 ? text : '');
      }
    }
    return texts.some(Boolean) ? tableRow(texts) : '';
  });
  return [...blocksOf(childrenNamed(table, /^caption$/)), ...lines].filter(Boolean).join('\n');
}

function verbatim(node: Node): string {
  if (node.type === 'text') return node.data;
  if (!isElement(node) || UNSEEN.has(node.name)) return '';
  return node.name === 'br' ? '\n' : node.children.map(verbatim).join('');
}

function childrenNamed({ children }: Element, name: RegExp): Element[] {
  return children.filter(isElement).filter((child) => name.test(child.name));
}

function isElement(node: Node): node is Element {
  return 'attribs' in node;
}
