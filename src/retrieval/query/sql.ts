/** Just enough of SQLite's grammar to find a statement's tables, and to refuse what is no query. */

interface Token {
  /** Without its quotes. */
  readonly text: string;
  readonly kind: 'word' | 'name' | 'string' | 'mark';
  readonly start: number;
  readonly end: number;
}

export interface Statement {
  /** With no semicolon or comment at its end, and with quotes around a path that had none. */
  readonly sql: string;
  /** The names after FROM and JOIN that are paths, as written. */
  readonly tables: readonly string[];
  /** Whether it may read a column. */
  mentions(column: string): boolean;
  /** Whether it compares a column with the string 'true' or 'false'. */
  quotesTruthOf(column: string): boolean;
}

const TOKEN =
  /\s+|--.*|\/\*[\s\S]*?(?:\*\/|$)|('(?:[^']|'')*')|("(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\])|([\w$\u0080-\uffff]+)|(\S)/g;
const ENDS_FROM = /^(?:where|group|having|window|order|limit|union|intersect|except|select|values)$/i;
const BARE_PATH = /^[\w./-]+\.[a-z]\w+(?:#[\w/~.-]*)?(?![\w(])/i;
/** Through these a query could learn of the tables that earlier queries loaded, or pass SQLite a pointer. */
const INTERNAL = /^(?:sqlite_(?:master|schema|temp_\w+|stmt|stat\d|dbpage)|pragma_\w+|dbstat|fts3_tokenizer)$/i;

function tokensOf(sql: string): Token[] {
  return [...sql.matchAll(TOKEN)].flatMap(({ 0: written, 1: string, 2: name, 3: word, 4: mark, index: start }) => {
    const [quote = '', end] = [written[0], start + written.length];
    const text = word ?? mark ?? written.slice(1, -1).replaceAll(quote + quote, quote === '[' ? '[[' : quote);
    const kind = string ? 'string' : name ? 'name' : word ? 'word' : mark ? 'mark' : undefined;
    return kind ? { text, kind, start, end } : [];
  });
}

/** Throws an error for the writer of the SQL. */
export function readStatement(written: string): Statement {
  const tokens = tokensOf(written);
  const isMark = (token: Token | undefined, marks: string): boolean =>
    token?.kind === 'mark' && marks.includes(token.text);
  while (isMark(tokens.at(-1), ';')) tokens.pop();
  if (tokens[0]?.kind !== 'word' || !/^(?:select|with|values)$/i.test(tokens[0].text))
    throw new Error('Only SELECT can be run, as in SELECT count(*) FROM "runs.csv". Files are never changed.');
  if (written.includes('\0') || tokens.some((token) => isMark(token, ';')))
    throw new Error('Give one statement at a time.');
  const internal = tokens.find(({ text }) => INTERNAL.test(text));
  if (internal) throw new Error(`${internal.text} cannot be used. A file's outline lists its tables and columns.`);

  const tables = new Set<string>();
  for (const { text, kind, start } of tableTokens(tokens)) {
    const bare = kind === 'word' || kind === 'mark' ? BARE_PATH.exec(written.slice(start))?.[0] : undefined;
    if (bare) return readStatement(`${written.slice(0, start)}"${bare}"${written.slice(start + bare.length)}`);
    if (kind !== 'mark' && /\.\w/.test(text)) tables.add(text);
  }
  const isNamed = (token: Token | undefined, name: string): boolean => token?.text.toLowerCase() === name.toLowerCase();
  const hasStar = tokens.some(
    (token, at) => isMark(token, '*') && /^(?:select|distinct|all|[,.])$/i.test(tokens[at - 1]?.text ?? ''),
  );
  return {
    sql: written.slice(tokens[0].start, tokens.at(-1)?.end),
    tables: [...tables],
    mentions: (column) => hasStar || tokens.some((token) => isNamed(token, column)),
    quotesTruthOf: (column) =>
      tokens.some(({ kind, text }, at) => {
        if (kind !== 'string' || !/^(?:true|false)$/i.test(text)) return false;
        const before = tokens.slice(Math.max(0, at - 3), at);
        return (
          isMark(before.at(-1), '=>') &&
          isNamed(
            before.findLast((token) => token.kind !== 'mark'),
            column,
          )
        );
      }),
  };
}

/** The first token of each item in a FROM clause. */
function* tableTokens(tokens: readonly Token[]): Iterable<Token> {
  /** For each open bracket, whether a FROM clause is under way in it. */
  const inFrom = [false];
  let isExpected = false;
  for (const [at, token] of tokens.entries()) {
    const keyword = token.kind === 'word' || token.kind === 'mark' ? token.text.toLowerCase() : '';
    if (keyword === '(') {
      inFrom.push(isExpected);
      continue;
    }
    if (isExpected) yield token;
    const startsFrom = keyword === 'from' && tokens[at - 1]?.text.toLowerCase() !== 'distinct';
    if (keyword === ')') inFrom.pop();
    else if (startsFrom || ENDS_FROM.test(keyword)) inFrom.splice(-1, 1, startsFrom);
    isExpected = startsFrom || keyword === 'join' || (keyword === ',' && inFrom.at(-1) === true);
  }
}
