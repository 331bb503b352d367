/** Words that a drawn mark adds to the text, and that the same text lacked while it was streaming. */
const DECORATION = '[data-decoration]';

/** An end of the selection. Inside the text that is redrawn, it is also known by the visible characters before it. */
interface End {
  readonly node: Node;
  readonly offset: number;
  readonly position?: number;
}

/** Reading the selection forces a layout, which in the middle of a redraw is slow and can shift the scroll position. */
let anythingSelected = false;
document.addEventListener('selectionchange', () => {
  anythingSelected = document.getSelection()?.isCollapsed === false;
});

/**
 * Notes the selection before `root` is redrawn, and returns the function that puts it back afterwards. White space is
 * not counted, as it differs between a text drawn in pieces and the same text drawn whole.
 */
export function holdSelection(root: HTMLElement | null): () => void {
  const selection = document.getSelection();
  if (!root || !anythingSelected || !selection?.anchorNode || !selection.focusNode) return () => {};
  const anchor = endOf(root, selection.anchorNode, selection.anchorOffset);
  const focus = endOf(root, selection.focusNode, selection.focusOffset);
  if (anchor.position === undefined && focus.position === undefined) return () => {};
  const forwards = isStart(selection, anchor);
  const text = selection.toString();

  return () => {
    if (selection.toString() === text) return;
    const [from, to] = [placeOf(root, anchor, forwards), placeOf(root, focus, !forwards)];
    if (from && to) selection.setBaseAndExtent(from.node, from.offset, to.node, to.offset);
  };
}

function isStart(selection: Selection, { node, offset }: End): boolean {
  const { startContainer, startOffset } = selection.getRangeAt(0);
  return startContainer === node && startOffset === offset;
}

function endOf(root: HTMLElement, node: Node, offset: number): End {
  if (!root.contains(node)) return { node, offset };
  const before = new Range();
  before.setStart(root, 0);
  before.setEnd(node, offset);
  const lengthOf = (text: string | null): number => (text ?? '').replace(/\s/g, '').length;
  const decorations = [...root.querySelectorAll(DECORATION)].filter((element) => before.intersectsNode(element));
  const decorated = decorations.reduce((sum, { textContent }) => sum + lengthOf(textContent), 0);
  return { node, offset, position: lengthOf(before.toString()) - decorated };
}

/** A selection starts just before a visible character, and ends just after one. */
function placeOf(root: HTMLElement, end: End, starts: boolean): End | undefined {
  if (end.position === undefined) return end.node.isConnected ? end : undefined;
  let toSkip = starts ? end.position : end.position - 1;
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (node.parentElement?.closest(DECORATION)) continue;
    for (const { index } of (node.nodeValue ?? '').matchAll(/\S/g)) {
      if (toSkip-- <= 0) return { node, offset: starts ? index : index + 1 };
    }
  }
  return undefined;
}
