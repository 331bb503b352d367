/** The key of an output or attachment that is drawn and not read, up to the first character of its value. */
const RICH_KEY =
  /(?<!\\)"(?:(?:image|audio|video)\/[\w.+-]+|application\/(?:pdf|zip|octet-stream|javascript|vnd\.(?:plotly|vega|bokeh|holoviews|jupyter\.widget)[\w.+-]*)|(text\/html))"\s*:\s*(?=["[{])/g;
/** Charting libraries put their data, and often themselves, in a script of at least this size. */
const MIN_CHART_LENGTH = 2000;

/** Replaces the JSON value of each image, chart and widget of a notebook. */
export function withoutRichOutput(notebook: string, replace: (value: string) => string): string {
  let text = '';
  let copied = 0;
  let seen = 0;
  for (const { index, 0: key, 1: isHtml } of notebook.matchAll(RICH_KEY)) {
    const start = index + key.length;
    if (start < seen) continue;
    seen = endOfValue(notebook, start);
    const value = notebook.slice(start, seen);
    if (isHtml && (value.length < MIN_CHART_LENGTH || !value.includes('<script') || value.includes('<tbody'))) continue;
    text += notebook.slice(copied, start) + replace(value);
    copied = seen;
  }
  return text + notebook.slice(copied);
}

/** The end of a string, a list or an object. A pattern would overflow its stack on a large image. */
function endOfValue(text: string, start: number): number {
  let depth = 0;
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    else if (!quoted && (character === '[' || character === '{')) depth++;
    else if (!quoted && (character === ']' || character === '}')) depth--;
    if (!quoted && depth === 0) return at + 1;
  }
  return text.length;
}
