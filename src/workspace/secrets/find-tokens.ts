import { rules } from '@secretlint/secretlint-rule-preset-recommend';
import type { Stretch } from './find-key-blocks.ts';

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
 * or password should go, and miss encrypted keys and most schemes; the other finders do their work.
 */
const REPLACED_RULE = /-(filter-comments|gcp|privatekey|basicauth|database-connection-string)$/;
const RULES = (rules as unknown as readonly Rule[]).filter(({ meta }) => !REPLACED_RULE.test(meta.id));
/** The AWS rule's patterns start with optional parts and so cost as much as all others together. They need one of these. */
const AWS_RULE = '@secretlint/secretlint-rule-aws';
const AWS_SIGN = /\bA[A-Z0-9]{19}\b|(?:ECRET|ecret)_?[Aa]/;

/** Kinds that secretlint has no rule for, or knows by exact lengths, which providers keep changing. */
const TOKEN =
  /(?<![\w-])(?:sk-(?:(?:ant|proj|svcacct|admin|or)-[\w-]{30,300}|[A-Za-z0-9]{32,100})|AIza[\w-]{35}|\d{8,10}:AA[\w-]{33}|[MNO][\w-]{23,27}\.[GXY][\w-]{5}\.[\w-]{27,40}|AGE-SECRET-KEY-1[0-9A-Z]{58}|eyJ[\w-]{10,500}\.eyJ[\w-]{10,5000}\.[\w-]{20,1000})/g;

/** Every token holds a word of this length. Few lines do, and the rules are too slow to run on the others. */
const MIN_WORD_LENGTH = 20;
/** Most such words are names: `readAllOfTheSettings`, `MAX_OPEN_FILE_COUNT`. */
const NAME = /(?:[A-Z_]?[a-z]{2,14}(?![a-z])|[A-Z]{2,14}(?![A-Za-z])_?){3,12}(?![\w-])/y;
const IN_WORD = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\w-]/.test(String.fromCharCode(code))));

/** The tokens that their own shape gives away, wherever they stand. */
export function findTokens(text: string): Stretch[] {
  const lines = linesWithLongWords(text);
  if (lines.length === 0) return [];
  // The rules want a token to start a word, which it does not seem to after `\n` in a string, or in Chinese prose.
  const content = lines
    .map(([start, end]) => text.slice(start, end))
    .join('')
    .replace(/\\[nrt]|[^\0-\x7f]+/g, (run) => ' '.repeat(run.length));
  const shaped = [...content.matchAll(TOKEN)].map(({ index, 0: token }): Stretch => [index, index + token.length]);
  let [line, passed] = [0, 0];
  return [...findByRules(content), ...shaped]
    .sort(([a], [b]) => a - b)
    .map(([start, end]) => {
      for (; ; line++) {
        const [from, to] = lines[line] as Stretch;
        if (start - passed < to - from) return [from + start - passed, Math.min(to, from + end - passed)];
        passed += to - from;
      }
    });
}

/** Each with its line end. It looks at the far end of where a word could be first, and so skips most characters. */
function linesWithLongWords(text: string): Stretch[] {
  const lines: Stretch[] = [];
  for (let start = 0; start + MIN_WORD_LENGTH <= text.length; ) {
    let at = start + MIN_WORD_LENGTH - 1;
    while (at >= start && IN_WORD[text.charCodeAt(at)] === 1) at--;
    if (at >= start) start = at + 1;
    else if (isName(text, start)) start = NAME.lastIndex;
    else {
      const end = text.indexOf('\n', start) + 1 || text.length;
      lines.push([text.lastIndexOf('\n', start) + 1, end]);
      start = end;
    }
  }
  return lines;
}

function isName(text: string, start: number): boolean {
  NAME.lastIndex = start;
  return NAME.test(text);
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
    if (rule.meta.id === AWS_RULE && !AWS_SIGN.test(content)) continue;
    rule
      .create({ createTranslator: () => (id, data) => ({ id, data }), report }, { enableIDScanRule: true })
      .file({ content, filePath: '', ext: '' });
  }
  return found;
}
