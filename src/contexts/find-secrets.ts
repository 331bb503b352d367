import { rules } from '@secretlint/secretlint-rule-preset-recommend';

/** Offsets into the text, with an exclusive end. */
export type Stretch = readonly [start: number, end: number];

/** The part of secretlint's rule interface that its scanning rules use. */
interface Rule {
  readonly meta: { readonly id: string };
  create(
    context: {
      createTranslator(): (id: string, data?: Record<string, unknown>) => Finding['message'];
      report(finding: Finding): void;
    },
    options: object,
  ): { file(source: { content: string; filePath: string; ext: string }): void };
}

interface Finding {
  readonly message: { readonly id: string; readonly data?: Record<string, unknown> };
  readonly range: Stretch;
}

/**
 * `filter-comments` would let a file turn masking off. The others report a whole file or address where only the key
 * or password should go, and miss encrypted keys and most schemes; `PATTERNS` and `findKeyBlocks` do their work.
 */
const REPLACED_RULE = /-(filter-comments|gcp|privatekey|basicauth|database-connection-string)$/;
const RULES = (rules as unknown as readonly Rule[]).filter(({ meta }) => !REPLACED_RULE.test(meta.id));

/** What secretlint has no rule for. The first group is the secret. Every repetition is bounded or cannot backtrack far. */
const PATTERNS: readonly RegExp[] = [
  // The password in an address of any scheme, up to the last `@`.
  /:\/\/[^\s:/@"'`<>\\]{0,200}:([^\s/"'`<>\\]{1,200})@[\w[$]/dg,
  // The password in a connection string made of `name=value` pairs.
  /(?:;\s?|[?&])(?:Password|Pwd|AccountKey|SharedAccessKey)=([^\s;&"'`<>\\]{1,200})/dgi,
  /_authToken=([^\s"'`\\]{1,500})/dg,
  // secretlint knows these keys by their exact lengths, which providers keep changing.
  /(?<![\w-])(sk-(?:(?:ant|proj|svcacct|admin|or)-[\w-]{30,300}|[A-Za-z0-9]{32,100}))/dg,
  /(?<![\w-])(AIza[\w-]{35}|AGE-SECRET-KEY-1[0-9A-Z]{58}|eyJ[\w-]{10,500}\.eyJ[\w-]{10,5000}\.[\w-]{20,1000})/dg,
  // A long random value under a name that says what it is.
  /(?:api[_-]?key|secret(?:[_-]?(?:access[_-]?)?key)?|password)\\?["']? ?[:=] ?\\?["']?(?=[a-z+/]{0,99}\d)([a-z0-9+/]{32,200}={0,2})/dgi,
];
/** Stands where a password would, in a template or a manual. */
const PLACEHOLDER = /^(\$[{(]|\$[A-Z_]+$|[{%[]\W?[a-z_]|#\{|\*+$|x+$|\.+$|(my|your)?[_-]?pass(word)?$)/i;

const KEY_BLOCK_START = /BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY(?: BLOCK)? ?-{4,5}/g;
const KEY_BLOCK_END = /-{4,5} ?END /;
/** An armoured PGP key with several subkeys stays well under this. */
const MAX_KEY_BLOCK_LENGTH = 32_000;
/** A run of base64, or an escape such as `\n`, whose letter must not be taken for the start of one. */
const KEY_MATERIAL = /\\(?:u[0-9a-fA-F]{4}|[^/])|((?:[A-Za-z0-9+/=]|\\\/)+)/g;
/** Keys are wrapped at 64 columns or more; code that only names the header has no word of half that. */
const KEY_LINE_LENGTH = 32;

/** Each secret as the stretches that hold it. No stretch holds a line end, a quote or half an escape. */
export function findSecrets(text: string): Stretch[][] {
  // The rules want a token to start a word, which it does not seem to after `\n` in a string, or in Chinese prose.
  const spaced = text.replace(/\\[nrt]/g, '  ').replace(/[^\0-\x7f]+/g, (run) => ' '.repeat(run.length));
  return [...findKeyBlocks(text), ...[...findByRules(spaced), ...findByPatterns(spaced)].map((stretch) => [stretch])];
}

/** Runs the rules without secretlint's runner, which keeps a performance mark for every rule and file it has seen. */
function findByRules(content: string): Stretch[] {
  const found: Stretch[] = [];
  const report = ({ message, range }: Finding): void => {
    if (message.id === 'AWSAccountID') return;
    // This rule's range has the key's length, but starts at the name before it.
    const start = message.id === 'AWSSecretAccessKey' ? content.indexOf(String(message.data?.KEY), range[0]) : range[0];
    found.push([start, start + range[1] - range[0]]);
  };
  for (const rule of RULES) {
    rule
      .create({ createTranslator: () => (id, data) => ({ id, data }), report }, { enableIDScanRule: true })
      .file({ content, filePath: '', ext: '' });
  }
  return found;
}

function* findByPatterns(text: string): Iterable<Stretch> {
  for (const pattern of PATTERNS) {
    for (const match of text.matchAll(pattern)) {
      const stretch = match.indices?.[1];
      if (stretch && !PLACEHOLDER.test(match[1] as string)) yield stretch;
    }
  }
}

/** Finds a key however it is quoted, indented or escaped, and even when its end is cut off. */
function* findKeyBlocks(text: string): Iterable<Stretch[]> {
  const headers = [...text.matchAll(KEY_BLOCK_START)];
  for (const [order, header] of headers.entries()) {
    const start = header.index + header[0].length;
    const rest = text.slice(start, Math.min(start + MAX_KEY_BLOCK_LENGTH, headers[order + 1]?.index ?? text.length));
    const end = rest.search(KEY_BLOCK_END);
    const runs = [...(end < 0 ? rest : rest.slice(0, end)).matchAll(KEY_MATERIAL)]
      .filter((run) => run[1] !== undefined && /\w/.test(run[1]))
      .map((run): Stretch => [start + run.index, start + run.index + run[0].length]);
    const isKeyLine = ([from, to]: Stretch): boolean => to - from >= KEY_LINE_LENGTH;
    const first = runs.findIndex(isKeyLine);
    if (first < 0) continue;
    // The last line of a key is as short as it happens to be.
    yield end < 0 ? runs.filter(isKeyLine) : runs.slice(first);
  }
}
