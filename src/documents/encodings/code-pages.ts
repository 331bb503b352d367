import iconv from 'iconv-lite';

/** Names that iconv-lite knows, but that say nothing of a file which has just proved to be neither ASCII nor UTF-8. */
const NO_CODE_PAGE = /^(utf(?!16[lb]e)|ucs|hex|base64|binary|(us-?)?ascii)/i;
/** Files that claim Latin-1 hold Windows' quotes and euro sign so often that browsers read them as windows-1252. */
const LATIN_1 = /^(iso-?8859-?1|latin-?1)$/i;

/** The encoding that `files.encoding` or a file's own declaration names. The editor decodes with iconv-lite too. */
export function codePageOf(name: string | undefined): string | undefined {
  if (name === undefined || NO_CODE_PAGE.test(name) || !iconv.encodingExists(name)) return undefined;
  return LATIN_1.test(name) ? 'windows-1252' : name;
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  return iconv.decode(bytes, encoding);
}
