/** Headings are places, so a document's own words must never read as one, nor open a fence that hides the next. */
export function plain(text: string): string {
  return text.replace(/^([ \t]*)(?=#{1,6}\s|```|~~~|(?:={3,}|-{3,}|\^{3,})\s*$)/gm, '$1\\');
}

export function heading(level: number, words: string): string {
  return `${'#'.repeat(level)} ${oneLine(words)}`;
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** A row is one line, and `cellsOf` gives its cells back exactly. */
export function tableRow(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replace(/[\\|]/g, '\\$&').replace(/\r\n?|\n/g, '\\n')).join(' | ')} |`;
}

export function cellsOf(row: string): string[] {
  return row
    .slice(2, -2)
    .split(' | ')
    .map((cell) => cell.replace(/\\([\\|n])/g, (_, sign: string) => (sign === 'n' ? '\n' : sign)));
}

export function paragraphs(blocks: readonly string[]): string {
  return blocks.filter((block) => block.trim() !== '').join('\n\n');
}
