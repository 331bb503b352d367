import { type ComponentChild, h, type VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { Code } from './code.tsx';
import { fillPlaceholders, type Mark, withPlaceholders } from './marks.ts';
import { appendText, NO_PIECES, type Piece } from './pieces.ts';
import { holdSelection } from './selection.ts';
import { type MarkdownNode, treeOf } from './tree.ts';
import './markdown.css';

interface Drawing<M> {
  /** Ignored while streaming. */
  readonly marks?: readonly M[];
  readonly drawMark?: (mark: M, text: string) => ComponentChild;
  /** Buttons for a code block. They must hold no text, which would shift a selection that is being kept. */
  readonly drawCodeActions?: (code: string) => ComponentChild;
}

interface MarkdownProps<M> extends Drawing<M> {
  readonly text: string;
  /** The text only grows, and is drawn in pieces of which only the last is redrawn. */
  readonly streaming?: boolean;
}

/** Markdown from any source, drawn with no raw HTML, no image and only web links. */
export function Markdown<M extends Mark>({ text, streaming = false, ...drawing }: MarkdownProps<M>): VNode {
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(holdSelection(root.current));
  const pieces = usePieces(streaming ? text : '');
  const whole = useMemo(() => (streaming ? undefined : drawWhole(text, drawing)), [text, streaming, drawing.marks]);
  return (
    <div class="markdown" ref={root}>
      {whole ??
        pieces.map((piece, index) => <PieceView key={index} piece={piece} drawCodeActions={drawing.drawCodeActions} />)}
    </div>
  );
}

function usePieces(text: string): Piece[] {
  const seen = useRef({ text: '', pieces: NO_PIECES });
  // `startsWith` compares character by character, which takes longer than the drawing does on a long answer.
  const hasGrown = text.slice(0, seen.current.text.length) === seen.current.text;
  const known = hasGrown ? seen.current : { text: '', pieces: NO_PIECES };
  const pieces = appendText(known.pieces, text.slice(known.text.length));
  seen.current = { text, pieces };
  return [...pieces.settled, pieces.last];
}

type PieceProps = Pick<Pen, 'drawCodeActions'> & { readonly piece: Piece };

/** Preact passes over a component that it is given again, but compares plain elements all the way down. */
function PieceView(props: PieceProps): VNode {
  return useMemo(() => <PieceBody {...props} />, [props.piece]);
}

function PieceBody({ piece, drawCodeActions }: PieceProps): VNode {
  const nodes = treeOf(withPlaceholders(piece.source, [])).flatMap(piece.continues ? withoutHeader : (node) => [node]);
  return <div class={piece.continues ? 'piece continues' : 'piece'}>{drawNodes(nodes, { drawCodeActions })}</div>;
}

function withoutHeader(node: MarkdownNode, index: number): MarkdownNode[] {
  const isTable = index === 0 && typeof node !== 'string' && node.type === 'element' && node.tag === 'table';
  return [isTable ? { ...node, children: node.children.slice(1) } : node];
}

function drawWhole<M extends Mark>(text: string, { marks = [], drawMark, drawCodeActions }: Drawing<M>): VNode {
  const textOf = (index: number): string => text.slice(marks[index]?.start, marks[index]?.end);
  const fill = (index: number): ComponentChild => {
    const mark = marks[index];
    return mark && drawMark ? drawMark(mark, textOf(index)) : textOf(index);
  };
  const nodes = treeOf(withPlaceholders(text, marks));
  return <div class="piece">{drawNodes(nodes, { drawCodeActions, fill, textOf })}</div>;
}

interface Pen {
  readonly drawCodeActions?: (code: string) => ComponentChild;
  readonly fill?: (markIndex: number) => ComponentChild;
  readonly textOf?: (markIndex: number) => string;
}

function drawNodes(nodes: readonly MarkdownNode[], pen: Pen): ComponentChild[] {
  return nodes.flatMap((node): ComponentChild[] => {
    if (typeof node === 'string') return pen.fill ? fillPlaceholders(node, pen.fill) : [node];
    if (node.type === 'code') {
      const code = pen.textOf ? fillPlaceholders(node.text, pen.textOf).join('') : node.text;
      return [
        <div class="code-block">
          {pen.drawCodeActions && <div class="code-actions">{pen.drawCodeActions(code)}</div>}
          <Code text={code} language={node.language} />
        </div>,
      ];
    }
    const children = drawNodes(node.children, pen);
    // The page has an outline of its own, which the headings of a model's text must not break.
    if (/^h\d$/.test(node.tag)) return [<p class={`heading ${node.tag}`}>{children}</p>];
    // A wide table scrolls, so the keyboard must be able to reach it.
    const extra = node.tag === 'table' ? { tabIndex: 0 } : { title: node.attributes.href };
    return [h(node.tag, { ...node.attributes, ...extra }, children)];
  });
}
