const TAB_WIDTH = 4;

/** The lines of a text, counted from 0. */
export class Lines {
  readonly text: string;
  readonly count: number;
  /** Ends with the offset that a line after the last would have. */
  readonly #starts = [0];

  constructor(text: string) {
    this.text = text;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) this.#starts.push(end + 1);
    this.count = this.#starts.length;
    this.#starts.push(text.length + 1);
  }

  start(line: number): number {
    return this.#starts[line] ?? this.text.length + 1;
  }

  /** The offset of the line's break. */
  end(line: number): number {
    return this.start(line + 1) - 1;
  }

  at(line: number): string {
    return this.text.slice(this.start(line), this.end(line));
  }

  /** The offset of the line's first character that is not a space or a tab. */
  contentStart(line: number): number {
    const end = this.end(line);
    let offset = this.start(line);
    while (offset < end && this.text.charCodeAt(offset) <= 32) offset++;
    return offset;
  }

  /** In columns. */
  indent(line: number): number {
    const margin = this.start(line);
    return (this.contentStart(line) - margin) * (this.text[margin] === '\t' ? TAB_WIDTH : 1);
  }

  isBlank(line: number): boolean {
    return this.contentStart(line) >= this.end(line);
  }

  lineOf(offset: number): number {
    let low = 0;
    let high = this.count - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.start(middle) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
