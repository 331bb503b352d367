export type DestinationHeaders = Readonly<Record<string, string>>;

const NAME = "[\\w!#$&'*+.^`|~-]+";
/** A comma starts another header only when a name follows it, so a value may hold commas. */
const SEPARATOR = new RegExp(`,(?=\\s*${NAME}\\s*[:=])`);
const HEADER = new RegExp(`^(${NAME})\\s*([:=])\\s*(.+)$`);

/**
 * Reads `Name: value, Name: value`, or the percent-encoded `name=value,name=value` that collectors' manuals give for
 * `OTEL_EXPORTER_OTLP_HEADERS`. Returns `undefined` when the text is neither.
 */
export function parseHeaders(text: string): DestinationHeaders | undefined {
  const headers: [string, string][] = [];
  for (const entry of text.trim() === '' ? [] : text.split(SEPARATOR)) {
    const [, name, sign, written] = HEADER.exec(entry.trim()) ?? [];
    if (!name || !written) return undefined;
    const value =
      sign === '=' ? written.replace(/%([\da-f]{2})/gi, (_, hex) => Buffer.from(hex, 'hex').toString()) : written;
    if (!/^[\x20-\x7e]+$/.test(value)) return undefined;
    headers.push([name, value]);
  }
  return Object.fromEntries(headers);
}
