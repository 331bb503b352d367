/** The editor's names that are not a standard label with its hyphens left out. */
const LABELS: Readonly<Record<string, string>> = {
  shiftjis: 'shift_jis',
  cp950: 'big5',
  big5hkscs: 'big5',
  macroman: 'macintosh',
};

/** The code page that a value of `files.encoding` names; `undefined` for Unicode, which files show by themselves. */
export function codePageOf(setting: string | undefined): string | undefined {
  if (!setting || setting.startsWith('utf8')) return undefined;
  try {
    return new TextDecoder(LABELS[setting] ?? setting.replace(/^(windows|euc|koi8|utf)/, '$1-')).encoding;
  } catch {
    return undefined;
  }
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
