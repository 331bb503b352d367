/** A notification turns `[text](command:…)` into a link, and a file name or a server's message could spell one. */
export function inertNotice(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}
