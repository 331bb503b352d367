import type { Definition } from './piece.ts';

/** Finds the name that a line defines. It is given the line without its indentation, and the line after it. */
export type DefinitionFinder = (line: string, indented: boolean, next: () => string) => Definition | undefined;

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;

const MODIFIERS = `(?:${oneOf(`
  export default declare pub(?:\\([\\w\\s:]+\\))? public (?:private|protected)(?:\\[\\w+\\])? internal fileprivate open
  static final abstract sealed async override inline extern(?:\\s"\\w+")? unsafe const local data case enum class
  implicit partial readonly ref suspend operator infix mutating nonisolated indirect annotation value inner lazy actual
  expect fun typedef external tailrec opaque transparent package distributed template\\s?<[^>]*> @\\w+(?:\\([^()]*\\))?`)} +)*`;
/** Perhaps led by its module or class: `M.setup`, `Plug.Conn`, `self.call`, `Foo::Bar`. */
const NAME = '(?:[\\w$]+(?:<[^<>]*>)?\\??(?:\\.|::?))*([\\p{L}_$][\\p{L}\\p{N}_$]*(?:-\\w+)*)';

const TYPE_WORDS = oneOf(`
  class struct interface @interface trait enum union protocol object record actor module defmodule defprotocol type
  typealias newtype data message service contract mixin concept`);
/** What may follow a type's name. It tells a definition from `struct point origin;` and from a line of prose. */
const AFTER_TYPE = `(?= *(?:$|[{:(<\\[=#]|//)| +${oneOf(`
  extends implements where do struct interface func map with final private internal protected constructor @\\w+`)}\\b|(?<=\\b[A-Z]\\w*)(?: +[a-z]\\w?)+ *(?:=|$|where))`;
const TYPE = new RegExp(
  `^${MODIFIERS}${TYPE_WORDS} +(?:[A-Z][A-Z_]{2,} +(?!(?:extends|implements|final|struct|interface|do|where)\\b))?(?:\\(?[^=()]*\\)? => )?${NAME}${AFTER_TYPE}`,
  'u',
);

const FUNCTION_WORDS = oneOf(`
  function\\*? func fun fn def defp defmacrop? defguard defdelegate sub proc procedure macro macro_rules! rpc
  impl(?:<.*>)?(?:\\s.*\\sfor)? extension defimpl`);
/** Go puts a receiver before the name, and Kotlin its type parameters. */
const FUNCTION = new RegExp(
  `^${MODIFIERS}${FUNCTION_WORDS} +(?:\\([^()]*\\) +|<[^()]*> +|[&*] ?)?${NAME}(?=[?!=]? *(?:$|[(<\\[{:=,]|do\\b|where\\b))`,
  'u',
);

const VARIABLE_WORDS = oneOf('const let var val local static type');
/** A value or a type must follow, as in `static int parse(` the word after the keyword is no name. */
const AFTER_VARIABLE = '(?= *[=:<]| [a-z ]+=)';
const VARIABLE = new RegExp(`^${MODIFIERS}${VARIABLE_WORDS} +(?:mut +|rec +)?${NAME}${AFTER_VARIABLE}`, 'u');
/** One quick test rules out nine lines in ten. */
const HAS_KEYWORD = new RegExp(`^${MODIFIERS}(?:${TYPE_WORDS}|${FUNCTION_WORDS}|${VARIABLE_WORDS}) `);
const ASSIGNED_FUNCTION = new RegExp(`^${NAME} *(?:=|:|<-) *(?:async +)?function\\b`, 'u');
const HOLDS_FUNCTION = /= *(?:async +)?(?:function\b|(?:<.*>)?\(.*\)(?::.*)? *=>|\w+ *=>)/;
const HOLDS_TYPE = /^\S*type |= *(?:packed |extern )?(?:class|struct|enum|union|opaque|error(?= ?\{))\b/;
/** In `static int count = 0;` and `const char name = 0;` the keyword is followed by a type. */
const C_TYPE = /^(?:int|char|long|short|unsigned|bool|float|double|auto|struct|const|constexpr|\w+_t)$/;
/** The last is an import under its own name: `const Allocator = std.mem.Allocator;`. */
const HOLDS_IMPORT = /= *(?:require\b|@import\b|(?:await )?import\()|\b(\w+) = [\w.]+\.\1;?$/;

/** Forms that count only at the margin. */
const AT_MARGIN: readonly (readonly [RegExp, Definition['kind']])[] = [
  [/^([a-z_][\w']*)(?:, ?[\w']+)* +::(?: |$)/, 'function'], // Haskell and its kin
  [/^[-+] ?\([^()]*\) ?(\w+)[^;]*$/, 'function'], // Objective-C
  [/^@(?:implementation|protocol|interface) (\w+)[^;]*$/, 'type'],
  [/^\(def[\w-]* +\(?([^\s()]+)/, 'function'], // Lisps
  [/^([a-z]\w*)\(.*\)(?: when .*)? ->/, 'function'], // Erlang
  [/^(?:type|pub(?:\(\w+\))? struct|using(?=.*=)) (\w+)(?:;| [\w[*=])/, 'type'], // Go, Rust and C++
  [/^package (?:\w+::)*([A-Z]\w*);/, 'type'], // Perl
  [/^# *define +(\w+)[( ]/, 'value'],
  [/^(?:\} *|typedef [^(]*[ *])(\w+);/, 'type'],
  [/^create (?:or replace )?(?:table|view|function|procedure|type) (?:if not exists )?["`]?([\w.]+)/i, 'type'],
  [/^([A-Z]\w+)(?:: [^=]+)? = /, 'value'],
];

/** For languages that mark a definition with a keyword. */
export const findByKeyword: DefinitionFinder = (line, indented, next) => {
  if (HAS_KEYWORD.test(line)) return findAfterKeyword(line, indented);
  const assigned = line.includes('function') ? ASSIGNED_FUNCTION.exec(line)?.[1] : undefined;
  if (assigned) return { name: assigned, kind: 'function' };
  if (indented) return undefined;
  // Haskell may put a long type on the line below its name.
  return /^[a-z][\w']*$/.test(line) && next().startsWith(':: ') ? { name: line, kind: 'function' } : findAtMargin(line);
};

function findAfterKeyword(line: string, indented: boolean): Definition | undefined {
  const name = FUNCTION.exec(line)?.[1];
  if (name) return { name, kind: 'function' };
  const type = TYPE.exec(line)?.[1];
  if (type) return { name: type, kind: 'type' };
  const variable = VARIABLE.exec(line)?.[1];
  if (!variable) return indented ? undefined : findAtMargin(line);
  if (HOLDS_TYPE.test(line)) return { name: variable, kind: 'type' };
  if (HOLDS_FUNCTION.test(line)) return { name: variable, kind: 'function' };
  return indented || HOLDS_IMPORT.test(line) || C_TYPE.test(variable) ? undefined : { name: variable, kind: 'value' };
}

function findAtMargin(line: string): Definition | undefined {
  if (line.length < 4) return undefined;
  for (const [pattern, kind] of AT_MARGIN) {
    const name = pattern.exec(line)?.[1];
    if (name) return { name, kind };
  }
  return undefined;
}

const STATEMENT = new RegExp(
  `^${oneOf('if else for foreach while switch case try catch return throw new await yield do using lock synchronized function assert')}\\b`,
);
/** Types and modifiers, then the name, then the parameters. */
const SIGNATURE = /^([\w$@[~][\w$@<>[\],.?*&:~ ]*[ *&:])?([A-Za-z_$~][\w$-]*) ?(?:<[\w ,]*>)?\((.*)$/;

/** With its access stated, a method needs no braces to be known: it may be abstract, or have `=>` for a body. */
const MEMBER = /^((?:public|protected|private|internal) [\w@<>[\],.? ]* )(\w+)(?:<[\w ,]*>)?\(/;
const TRAILING_COMMENT = / +(?:\/\/|# |\/\*).*/;
/** A string or a function among the parameters makes the line a call. */
const CALL_ARGUMENTS = /^['"`]|\bfunction\b *[\w*]*\(|=> *\{$|\[[&=]?\]\(/;
const BODY_START = /^(?:\{|: \w+[({]|throws |where |(?:const|noexcept|override)\b.*\{$)/;

/** For C and its descendants, where a function is known by its shape alone. */
export const findBySignature: DefinitionFinder = (whole, indented, next) => {
  const marked = findByKeyword(whole, indented, next);
  if (marked || !whole.includes('(')) return marked;
  const line = whole.replace(TRAILING_COMMENT, '');
  if (line.endsWith(';')) return findWithoutBody(line);
  if (STATEMENT.test(line)) return undefined;
  const [, lead, name, rest = ''] = SIGNATURE.exec(line) ?? [];
  if (!name || STATEMENT.test(name) || /\bnew $/.test(lead ?? '') || CALL_ARGUMENTS.test(rest)) return undefined;
  const opensBody = /\)[^()]*\{(?:.*\})?$/.test(rest) || (rest.includes(')') && BODY_START.test(next()));
  // A constructor has no type, but nothing is called at the margin.
  const hasType = /[\w>\]*&?] +[*&]*$|\w +[\w:]+::$/.test(lead ?? '') || (!indented && Boolean(lead?.endsWith('::')));
  const declares = hasType && /(?:^|,)$/.test(rest);
  return opensBody || declares ? { name, kind: 'function' } : findWithoutBody(line);
};

function findWithoutBody(line: string): Definition | undefined {
  const [, kind, name] = MEMBER.exec(line) ?? [];
  return name ? { name, kind: kind?.includes('delegate ') ? 'type' : 'function' } : undefined;
}

/** For YAML, TOML and INI: the keys and tables at the margin. */
export const findKey: DefinitionFinder = (line, indented) => {
  const [, table, key] = (indented ? null : /^(?:\[+([^\]]+)\]+$|([\w.-]+):(?: |$))/.exec(line)) ?? [];
  const name = table ?? key;
  return name ? { name, kind: 'label' } : undefined;
};
