import MarkdownIt, { type Token } from 'markdown-it';

/** The only elements that Markdown can produce. No text is ever parsed as HTML, so there is nothing to strip. */
const TAGS = new Set('p h1 h2 h3 h4 h5 h6 ul ol li blockquote table thead tbody tr th td em strong s'.split(' '));

/** Any other scheme, `command:` and `vscode:` above all, could act on the editor. */
const SAFE_ADDRESS = /^(https?:\/\/|mailto:)/i;

export interface MarkdownElement {
  readonly type: 'element';
  readonly tag: string;
  readonly attributes: { readonly href?: string; readonly start?: number; readonly class?: string };
  readonly children: MarkdownNode[];
}

export type MarkdownNode =
  string | MarkdownElement | { readonly type: 'code'; readonly language: string; readonly text: string };

const parser = new MarkdownIt({ html: false, linkify: true, breaks: true });
// Otherwise file names such as `main.py` and `README.md` read as web addresses.
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });

export function tokensOf(markdown: string): Token[] {
  return parser.parse(markdown, {});
}

/** Markdown as a tree that is safe to draw. An image becomes a link to it, so that nothing is fetched unasked. */
export function treeOf(markdown: string): MarkdownNode[] {
  return nodesOf(tokensOf(markdown));
}

function nodesOf(tokens: readonly Token[]): MarkdownNode[] {
  const top: MarkdownNode[] = [];
  const open = [top];
  for (const token of tokens) {
    const siblings = open.at(-1) ?? top;
    if (token.nesting === -1) open.pop();
    else if (token.nesting === 0) siblings.push(...leavesOf(token));
    else {
      const opened = elementOf(token);
      if (opened) siblings.push(opened);
      open.push(opened?.children ?? siblings);
    }
  }
  return top;
}

/** Without an element, what the token holds joins its parent. */
function elementOf(token: Token): MarkdownElement | undefined {
  if (token.tag === 'a') return linkTo(String(token.attrGet('href')), []);
  if (token.hidden || !TAGS.has(token.tag)) return undefined;
  const start = token.attrGet('start');
  if (start !== null) return element(token.tag, [], { start: Number(start) });
  const alignment = /center|right/.exec(String(token.attrGet('style')));
  return element(token.tag, [], alignment ? { class: `align-${alignment[0]}` } : {});
}

function leavesOf(token: Token): MarkdownNode[] {
  switch (token.type) {
    case 'inline':
      return nodesOf(token.children ?? []);
    case 'fence':
    case 'code_block':
      return [
        {
          type: 'code',
          language: /^\w[\w+#-]*/.exec(token.info.trim())?.[0] ?? '',
          text: token.content.replace(/\n$/, ''),
        },
      ];
    case 'code_inline':
      return [element('code', [token.content])];
    case 'softbreak':
    case 'hardbreak':
      return [element('br', [])];
    case 'hr':
      return [element('hr', [])];
    case 'image': {
      const label = `Image: ${token.content || 'not loaded'}`;
      return [linkTo(String(token.attrGet('src')), [label]) ?? label];
    }
    default:
      return token.content ? [token.content] : [];
  }
}

function linkTo(href: string, children: MarkdownNode[]): MarkdownElement | undefined {
  return SAFE_ADDRESS.test(href) ? element('a', children, { href }) : undefined;
}

function element(
  tag: string,
  children: MarkdownNode[],
  attributes: MarkdownElement['attributes'] = {},
): MarkdownElement {
  return { type: 'element', tag, attributes, children };
}
