import type { LineRange } from '../../../documents/document.ts';
import { likenessOf } from '../../citations/references/paths.ts';
import { type Frame, plainPath, readStackTrace } from './frames.ts';

export interface WrittenPath {
  /** With forward slashes. */
  readonly path: string;
  readonly range?: LineRange;
  /** It can only be meant as a file, so the user is told when there is none. */
  readonly isCertain: boolean;
}

export interface WrittenSymbol {
  readonly name: string;
  /** It can only be meant as a name in code. */
  readonly isCertain: boolean;
}

/** What a question names, going by its text alone. Each list is in the order of the text, without repeats. */
export interface Names {
  readonly paths: readonly WrittenPath[];
  readonly symbols: readonly WrittenSymbol[];
  readonly frames: readonly Frame[];
}

/** This runs on the extension host's thread for every preview. Of a longer paste, both ends are read. */
const MAX_CHARACTERS = 60_000;
const MAX_WORD_CHARACTERS = 400;

const FENCE = /^\s*(?:```|~~~)/;
const RANGE = String.raw`L?(?<from>\d{1,9})(?:(?: ?[-–] ?(?=L)|[-–]| to | through )L?(?<to>\d{1,9}))?`;
/** A quoted path may hold spaces. Brackets and parentheses belong to a word only as in `app/(shop)/[id].tsx`. */
const WORD =
  /(?<=[`"'])[\p{L}\p{N}_.~/\\][^`"'\n]{0,200} [^`"'\n:]{0,200}\.\w{1,10}(?=(?::[\d:-]+)?[`"'])|(?:\b[a-z]+:\/\/|\b[A-Za-z]:(?=[/\\]))?(?:[\p{L}\p{M}\p{N}_.~@+$%/\\-]|(?<=\/[A-Za-z]):(?=\/)|(?<=\/)(?:\([\w.-]+\)|\[{1,2}[\w.-]+\]{1,2}))+/gu;
const RANGE_AFTER = new RegExp(
  String.raw`^(?::|#(?=L)|\((?=\d+(?:, ?\d+)?\))|[\x60"']?,? \(?(?:at |on )?lines? )${RANGE}`,
  'i',
);
const RANGE_BEFORE = new RegExp(String.raw`\blines? ${RANGE} (?:of|in|from) [\x60"'@]?$`, 'i');
/** Members such as `console.log` and `process.env`, whose last part is an extension too. */
const MEMBER = /^(?:console|process|this|self|req|res|request|response|os|math|logger|import\.meta)\.\w+$/i;

const IDENTIFIER = /(?<![\p{L}\p{N}_$/\\.-])[\p{L}_$][\p{L}\p{N}_$]*(?:(?:\.|::|#|->)[\p{L}_$][\p{L}\p{N}_$]*)*/gu;
/** An underscore, a capital inside a word, or an owner: prose has none of them. */
const CODE_SHAPE = /_\p{L}|\p{L}_|\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}{2}|\w\w(?:\.|::|#|->)\w\w/u;
const TYPE_BEFORE = /\b(?:class|struct|interface|trait|enum|type) $/;
const TYPE_AFTER = /^ (?:class|struct|interface|trait|enum)\b/;

export function namesIn(question: string): Names {
  const half = MAX_CHARACTERS / 2;
  const text = question.length > MAX_CHARACTERS ? `${question.slice(0, half)}\n${question.slice(-half)}` : question;
  const { frames, rest } = readStackTrace(text.split(/\r?\n/));
  const paths: WrittenPath[] = [];
  const symbols: WrittenSymbol[] = [];
  let isInCode = false;
  for (const line of rest) {
    if (FENCE.test(line) && !/[^`]```/.test(line.trim())) isInCode = !isInCode;
    // Pasted code names far more than the question is about. A compiler's `path:line` is the exception.
    else if (isInCode)
      paths.push(...pathsIn(line).flatMap((path) => (path.range ? { ...path, isCertain: false } : [])));
    else {
      paths.push(...pathsIn(line));
      symbols.push(...symbolsIn(line));
    }
  }
  const isPath = (name: string): boolean => paths.some(({ path, isCertain }) => isCertain && path === name);
  return {
    frames,
    paths: unique(paths, ({ path, range }) => `${range?.startLine}-${range?.endLine}:${path}`),
    symbols: unique(symbols, ({ name }) => name).filter(({ name }) => !isPath(name)),
  };
}

function pathsIn(line: string): WrittenPath[] {
  return [...line.matchAll(WORD)].flatMap(({ 0: word, index }): WrittenPath[] => {
    if (word.length > MAX_WORD_CHARACTERS || /^(?!file:)[a-z]+:\/\//.test(word)) return [];
    const written = word.replace(/[.-]+$/, '');
    const [before, after] = surroundings(line, index, written);
    const range = rangeOf(RANGE_AFTER.exec(after) ?? RANGE_BEFORE.exec(before));
    const path = plainPath(written.replace(/^@/, ''));
    const likeness = likenessOf(path, range?.startLine);
    const isCall = after.startsWith('(') && !range;
    // `"python app.py"` is quoted like a path with a space, so its last word counts too.
    const last = written.includes(' ')
      ? pathsIn(written.slice(written.lastIndexOf(' ') + 1) + after.split(' ')[0])
      : [];
    if (likeness === 'not' || isCall) return last;
    const isCertain = likeness === 'surely' && !MEMBER.test(path) && last.length === 0;
    return [{ path, range, isCertain }, ...last.map((each) => ({ ...each, isCertain: false }))];
  });
}

function rangeOf(match: RegExpExecArray | null): LineRange | undefined {
  const { from, to = from } = match?.groups ?? {};
  if (from === undefined) return undefined;
  const lines = [from, to].map((line) => Math.max(1, Number(line)));
  return { startLine: Math.min(...lines), endLine: Math.max(...lines) };
}

/** A plain word counts only in backticks, as a call, or with a capital beside a word such as "class". */
function symbolsIn(line: string): WrittenSymbol[] {
  return [...line.matchAll(IDENTIFIER)].flatMap(({ 0: name, index }) => {
    const [before, after] = surroundings(line, index, name);
    if (name.length > MAX_WORD_CHARACTERS || /^(?:[/\\@]|:\/\/)/.test(after)) return [];
    const isCall = after.startsWith('()');
    const isQuoted = /`[@.]?$/.test(before) && /^[`(]/.test(after);
    const isType =
      /^\p{Lu}/u.test(name) && (TYPE_BEFORE.test(before) || (/[^.?!] $/.test(before) && TYPE_AFTER.test(after)));
    const hasShape = CODE_SHAPE.test(name);
    return isCall || isQuoted || isType || hasShape ? [{ name, isCertain: isCall || (isQuoted && hasShape) }] : [];
  });
}

/** As much of a line on each side of a word as any of the patterns reads. */
function surroundings(line: string, index: number, word: string): [before: string, after: string] {
  const end = index + word.length;
  return [line.slice(Math.max(0, index - 50), index), line.slice(end, end + 50)];
}

function unique<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return [...Map.groupBy(items, keyOf).values()].flatMap((same) => same.slice(0, 1));
}
