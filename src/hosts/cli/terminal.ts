import { styleText } from 'node:util';

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
type Stream = NodeJS.WriteStream;

/** Text is never an escape sequence, so a style travels beside it. */
export type Text = string | { readonly style: Style; readonly text: string };

export const styled = (style: Style, text: string): Text => ({ style, text });

const CONTROLS = /[^\P{Cc}\n\t]/gu;
const CONTROL_PICTURES = 0x2400;
const ERASE_LINE = '\r\x1b[K';

/** Shows control characters, which could otherwise move the cursor, hide a warning or set the clipboard. */
function inert(text: string): string {
  return text.replace(CONTROLS, (control) => {
    if (control === '\r') return '';
    return control < ' ' ? String.fromCharCode(CONTROL_PICTURES + control.charCodeAt(0)) : '\ufffd';
  });
}

function render(stream: Stream, texts: readonly Text[]): string {
  const hasColour = stream.isTTY && stream.hasColors();
  const pieces = texts.map((piece) => {
    if (typeof piece === 'string') return inert(piece);
    const text = inert(piece.text);
    return hasColour && text ? styleText(piece.style, text, { validateStream: false }) : text;
  });
  return pieces.join('');
}

/** The one way out to the user: results on stdout, everything else on stderr. */
export class Terminal {
  readonly #out: Stream;
  readonly #err: Stream;
  #isMidLine = false;
  #showsStatus = false;

  constructor(out: Stream, err: Stream) {
    this.#out = out;
    this.#err = err;
  }

  write(...texts: readonly Text[]): void {
    const text = render(this.#out, texts);
    if (text === '') return;
    this.clearStatus();
    this.#out.write(text);
    this.#isMidLine = !text.endsWith('\n');
  }

  /** A line of its own, also after a `write` that left one open. */
  line(...texts: readonly Text[]): void {
    this.endLine();
    this.write(...texts, '\n');
  }

  endLine(): void {
    if (this.#isMidLine) this.write('\n');
  }

  /** Indented, unless `oneLine`. JSON leaves the controls above U+007E as they are, and terminals obey some of them. */
  json(value: unknown, { oneLine = false } = {}): void {
    const escaped = (control: string): string => `\\u00${control.charCodeAt(0).toString(16)}`;
    this.line(JSON.stringify(value, undefined, oneLine ? 0 : 2).replace(CONTROLS, escaped));
  }

  /** A line on stderr. */
  note(...texts: readonly Text[]): void {
    this.clearStatus();
    if (this.#out.isTTY) this.endLine();
    this.#err.write(`${render(this.#err, texts)}\n`);
  }

  warn(message: string): void {
    this.note(styled('yellow', message));
  }

  /** Whether stderr is a terminal that can redraw a line. */
  get isLive(): boolean {
    return this.#err.isTTY && process.env.TERM !== 'dumb';
  }

  /** What is going on, until the next output takes its place. Only a live terminal shows it. */
  status(text: string): void {
    if (!this.isLive || (this.#isMidLine && this.#out.isTTY)) return;
    // A line that wraps could not be erased.
    const line = text.slice(0, (this.#err.columns || 80) - 1);
    this.#err.write(ERASE_LINE + render(this.#err, [styled('dim', line)]));
    this.#showsStatus = true;
  }

  clearStatus(): void {
    if (this.#showsStatus) this.#err.write(ERASE_LINE);
    this.#showsStatus = false;
  }
}
