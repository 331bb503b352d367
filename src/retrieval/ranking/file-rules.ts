import { wordsOf } from './words-of.ts';

/** Names that stand for their folder, in the languages that have such a convention. */
const ENTRY_POINT = /^(?:index|__init__|init|mod|readme)$/i;

/** A file's name without its extension, and the folders that lead to it. `path` is relative to the root. */
export function namesOf(path: string): { readonly name: string; readonly folders: string } {
  const folders = path.split('/');
  const own = (folders.pop() ?? '').replace(/(?<=.)(?:\.d)?\.[^.]+$/, '');
  const parent = ENTRY_POINT.test(own) ? folders.at(-1) : undefined;
  return { name: parent ?? own, folders: [...folders, parent ? own : ''].join(' ') };
}

/** Files that mention everything and explain little. Each kind is ranked lower unless the question asks for it. */
const SIDE_FILES = {
  test: {
    path: /(?:^|[/._-])(?:tests?|__tests__|__mocks__|testdata|fixtures|conftest)[/._-]|(?:^|\/)spec\/|[._-]spec\.\w+$/i,
    name: /[a-z\d](?:Tests?|Spec|Suite)(?:\.\w+$|\/)/,
    asked: /\b(?:test|spec\b|specs|mock|fixture)/i,
  },
  example: {
    path: /(?:^|\/)_?(?:examples?|samples?|demos?|bench|benches|benchmarks?|fuzz(?:ing)?)[/_.]/i,
    asked: /\b(?:example|sample|demo|bench|fuzz)/i,
  },
  'third party': {
    path: /(?:^|\/)(?:vendor(?:ed)?|third[_-]?party|node_modules|legacy|deprecated|_?compat)\//i,
    asked: /\b(?:vendor|third|legacy|deprecat|compat)/i,
  },
  built: { path: /(?:^|\/)dist(?:-\w+)?\/|^(?:out|target)\//i, asked: /\b(?:dist|bundled?|compiled|transpiled)\b/i },
  // This folder holds build scripts as often as their output.
  build: { path: /^build\//i, asked: /\b(?:dist\b|build|built|bundle|compile)/i },
  declaration: { path: /\.d\.[cm]?ts$|\.pyi$|(?:^|\/)package-info\.java$/i, asked: /\b(?:declar|typing|stub)/i },
  image: { path: /\.svg$/i, asked: /\b(?:svg|image|icon|logo|diagram|drawing|chart|figure|picture)/i },
  history: {
    path: /(?:^|\/)(?:change(?:s|log)|history|news|release[_-]?notes)(?:\.(?:md|rst|txt))?$/i,
    asked: /\b(?:chang|histor|release|version|news?\b|fixed)/i,
  },
} satisfies Record<string, { path: RegExp; name?: RegExp; asked: RegExp }>;

export type SideKind = keyof typeof SIDE_FILES;

const KINDS = Object.entries(SIDE_FILES) as [SideKind, { path: RegExp; name?: RegExp; asked: RegExp }][];

export function sideKindOf(path: string): SideKind | undefined {
  return KINDS.find(([, rule]) => rule.path.test(path) || rule.name?.test(path))?.[0];
}

export function sideKindsAskedFor(question: string): SideKind[] {
  return KINDS.filter(([, { asked }]) => asked.test(question)).map(([kind]) => kind);
}

const MANUAL = /\.(?:md|mdx|markdown|rst|adoc|txt)$/i;
const PART_OF_CODE =
  /\b(?:function|method|class|constructor|decorator|struct|attribute|parameter|implement)(?:e?s|ed|ation)?\b/i;
const DOCUMENTATION = /\b(?:docs?|document\w*|manuals?|guides?|readme|tutorials?|notes?)\b/i;

/** A manual is written in the words of a question, so it outscores the code that it tells of. */
export function isManual(path: string): boolean {
  return MANUAL.test(path);
}

export function isAboutCode(question: string): boolean {
  const namesCode = PART_OF_CODE.test(question) || wordsOf(question).some(({ isIdentifier }) => isIdentifier);
  return namesCode && !DOCUMENTATION.test(question);
}
