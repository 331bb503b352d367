import type { Cues } from './cues.ts';
import type { Stretch } from './find-key-blocks.ts';
import { NAME_CUES, type Secrecy, secrecyOf } from './names.ts';

// Languages spell an assignment alike: a name, a link, a value. So each telling name is found, and the rest read from
// there. Every repetition is bounded, or cannot hold a link, which keeps the time linear.

/** What a word with no quotes is: text in `settings`, a variable in `code`, and either in anything `other`. */
export type Syntax = 'settings' | 'code' | 'other';

const { raw } = String;
const sticky = (...parts: readonly string[]): RegExp => new RegExp(parts.join(''), 'dy');

const GAP = raw`[ \t\xa0]{0,80}`;
/** It may hold a line end, written or escaped. */
const BREAK = raw`(?:\s|\\[nrt]|\\(?=\n)){0,120}`;
/** A quote, escaped as often as its text was put in a string. */
const QUOTE = raw`(?:\\{0,7}["'\x60]|&quot;)`;
const NAME_END = raw`${QUOTE}?\]?`;
/** As in `key: &'static str =`, `var key string =`, `key[] =` and `Key { get; set; } =`. */
const TYPE = raw`(?:\??: ?[\w&[][\w&'<>[\].?|; ]{0,40}(?<! )| {1,20}(?:As )?(?:[sS]tring|\[\]byte)|\[\w{0,20}\]| \{[a-z; ]{1,30}\})`;
const OTHER_FIELD = raw`"?(?:type|description|enabled)"?[:=] ?(?:"[^"\n]{0,80}"|\w{1,20}),?${BREAK}`;

/** Says that what follows is the name's value. */
const ASSIGNS = [
  sticky(TYPE, GAP, '=', GAP),
  sticky(NAME_END, GAP, raw`(?:=>|<-|[:?+!]?={1,3}|\|\|=|\?\?=|:-(?=\w)|:\*\*|\*\*:|:(?!:))`, GAP),
  // The name and the value are two fields of a record: XML's attributes, a container's environment, a Terraform variable.
  sticky(
    raw`${QUOTE}?,?${BREAK}(?:${OTHER_FIELD}){0,2}${QUOTE}?(?:[\w:]{0,20}[vV]alue|default)${QUOTE}?${GAP}[:=]${GAP}`,
  ),
  sticky(raw`" \{[^{}]{0,200}?\sdefault`, GAP, '=', GAP),
];
/** An element's text: `<password>`, `<string name="password">`, or the `<string>` after a property list's `<key>`. */
const ELEMENT = sticky(
  raw`${QUOTE}?(?: [\w:]{1,30}="[^"<>\n]{0,80}"){0,3}(?:<\/key>${BREAK}<string|<\/name)?>(?:${BREAK}<value>)?${BREAK}(?:<!\[CDATA\[)?`,
  raw`(?<value>[^\s<>"\\]{1,256}?)(?:\]\]>)?${BREAK}<\/`,
);
/** Often leads to the value, and as often to something else: an argument, a fallback, a table's cell, the next word. */
const SUGGESTS = sticky(
  raw`${QUOTE},${GAP}|${NAME_END}\)?(?:${GAP}(?:[({]|\|\|?|\?[?:])${GAP}|(?: is| or| to)?[ \t]{1,80})`,
);

/** A bracket or a call around a literal: `[`, `[]byte(`, `String::from(`, `new Secret(`. */
const WRAPPER = raw`(?<wrapper>(?:${QUOTE}Bearer ${QUOTE} ?[+.]|(?:new |\[\])?[\w.:!]{0,60}\((?:\w{1,20} ?= ?)?|[[{]|ConvertTo-SecureString (?:-String )?)${BREAK}){0,2}`;
const ITEM = raw`\n${GAP}- `;
const SCHEME = '(?:(?:[Bb]earer|[Bb]asic|[Tt]oken|Bot|Api-?Key) )?';
/** Keys in base64 run to thousands of characters. */
const LONG = raw`[\w+/.~-]{256,}={0,2}`;
/** Within other quotes, a double quote before one of JSON's signs ends the string that holds the whole assignment. */
const QUOTED = sticky(
  raw`${BREAK}(?:- )?${WRAPPER}(?:[bruLNR@]|u8|r#|raw)?(?<quote>"""|'''|${QUOTE})${SCHEME}`,
  raw`(?<value>${LONG}|(?:(?!\k<quote>|"\s{0,80}[,:\]}])(?:\\.|[^\\\n])){1,256})\k<quote>`,
);
const BARE = sticky(
  raw`(?:[|>]-?\n${GAP}|${ITEM}|&\w{1,40} )?${SCHEME}(?<value>${LONG}|[^\s"'\x60\\<>,;&(){}[\]]{1,256})`,
  raw`(?=[\s"'\x60\\<,;&)}\]]|$)`,
);
/** In settings, a value that has its line to itself runs to the end of it, or to a comment. */
const REST_OF_LINE = sticky(SCHEME, raw`(?<value>[^\s"'\x60|>[{#&\\][^\n"\\]{0,255}?)(?=[ \t]{1,80}#|${GAP}(?:\n|$))`);
const MAX_ITEMS = 50;
const NEXT_ITEM = sticky(',|(?=', ITEM, ')');

const SHORT_NAME = /^[a-z_.]{0,15}$/i;
const LINE_START = /^\s*(?:- )?[\w.]*$/;
const REST_OF_NAME = /[\w-]{0,60}/y;
const NAME_START = /(?:(?:api|access|secret|private|licen[cs]e) )?(?:(?<!\\)|(?![nrt]))[\w-]{0,60}$/gi;
const IN_NAME = /[\w-]/;
const LONGEST_FIRST_WORD = 'private '.length;

export interface Assignment {
  readonly name: string;
  readonly secrecy: Secrecy;
  /** The text on the name's line before it, as far as it matters. */
  readonly lead: string;
  readonly link: string;
  /** The link says that this is the name's value. */
  readonly isSure: boolean;
  readonly isQuoted: boolean;
  readonly value: string;
  readonly stretch: Stretch;
}

/** Each value that a telling name seems to have. */
export function* assignmentsIn(text: string, syntax: Syntax, cues: Cues): Iterable<Assignment> {
  let end = 0;
  for (const within of NAME_CUES.flatMap((cue) => cues.get(cue) ?? []).sort((a, b) => a - b)) {
    if (within < end) continue;
    end = within + (matchAt(REST_OF_NAME, text, within)?.[0].length ?? 0);
    const element = matchAt(ELEMENT, text, end);
    const sureLinks = element ? [''] : linksAt(ASSIGNS, text, end);
    for (const link of sureLinks.length > 0 ? sureLinks : linksAt([SUGGESTS], text, end)) {
      const start = end + link.length;
      const found = element ?? matchAt(QUOTED, text, start) ?? matchAt(BARE, text, start);
      // Most names in code are given other names, and it is quicker to see that than to take the name apart.
      if (!found || (syntax === 'code' && SHORT_NAME.test(found[0]))) continue;
      const named = nameAt(text, within, end);
      if (!named) break;
      const isQuoted = element !== null || found.groups?.quote !== undefined;
      // Gradle and many servers' settings need no sign between a name that starts a line and its string.
      const isDirective = /^ +["']/.test(link + found[0]) && named.lead.trim() === '';
      const isSure = (sureLinks.length > 0 || isDirective) && !found.groups?.wrapper;
      const ownsLine = syntax === 'settings' && isSure && !isQuoted && LINE_START.test(named.lead);
      const line = ownsLine ? matchAt(REST_OF_LINE, text, start) : null;
      // In a shell's `NAME=value command`, the value ends at the space.
      const isCommand = link === '=' && named.name === named.name.toUpperCase() && line?.[0].includes(' ');
      for (const stretch of valuesFrom(line && !isCommand ? line : found, text))
        yield { ...named, link, isSure, isQuoted, value: text.slice(...stretch), stretch };
    }
  }
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function linksAt(patterns: readonly RegExp[], text: string, offset: number): string[] {
  return patterns.flatMap((pattern) => matchAt(pattern, text, offset)?.[0] ?? []);
}

function nameAt(text: string, within: number, end: number): Pick<Assignment, 'name' | 'secrecy' | 'lead'> | undefined {
  const before = text.slice(Math.max(0, within - 100), within);
  // A table of test results has `pass` in every row, and trying each earlier offset took a fifth of its loading time.
  let word = before.length;
  while (IN_NAME.test(before.charAt(word - 1))) word--;
  const start = matchAt(NAME_START, before, Math.max(0, word - LONGEST_FIRST_WORD))?.index ?? word;
  const name = before.slice(start) + text.slice(within, end);
  const lead = before.slice(before.lastIndexOf('\n') + 1, start);
  // The `key` of an address is an API key, and so is the one that a dotted name leads to: `stripe.key`.
  // With PHP's sign before it, `pass` is no verdict.
  const owner = /[?&]$/.test(lead) ? 'api ' : (/[a-z]{1,20}\.$|\$$/.exec(lead)?.[0] ?? '');
  const secrecy = secrecyOf(owner + name);
  return secrecy && { name, secrecy, lead };
}

/** The value, and the rest of the list if it starts one. */
function* valuesFrom(first: RegExpExecArray, text: string): Iterable<Stretch> {
  const isList = first.groups?.wrapper?.startsWith('[') || /^\s*\n\s*- /.test(first[0]);
  let found: RegExpExecArray | null = first;
  for (let count = 0; found?.indices?.groups?.value && count < (isList ? MAX_ITEMS : 1); count++) {
    const end: number = found.index + found[0].length;
    // In a nested record, what stands before a colon is the next name.
    if (/^\s*[\n{[]/.test(found[0]) && (text[end] === ':' || found[0].endsWith(':'))) return;
    yield found.indices.groups.value;
    const separator: string | undefined = matchAt(NEXT_ITEM, text, end)?.[0];
    if (separator === undefined) return;
    found = matchAt(first.groups?.quote ? QUOTED : BARE, text, end + separator.length);
  }
}
