import { rules } from '@secretlint/secretlint-rule-preset-recommend';
import { findKeyBlocks, type Stretch } from './find-key-blocks.ts';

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
/** The AWS rule's patterns start with optional parts and so cost as much as all others together. They need one of these. */
const AWS_RULE = '@secretlint/secretlint-rule-aws';
const AWS_SIGN = /\bA[A-Z0-9]{19}\b|(?:ECRET|ecret)_?[Aa]/;

/** What secretlint has no rule for. The first group is the secret. Repetitions are bounded, to keep scans linear. */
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
    if (rule.meta.id === AWS_RULE && !AWS_SIGN.test(content)) continue;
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
