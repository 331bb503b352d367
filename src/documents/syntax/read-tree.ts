import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Node } from '@vscode/tree-sitter-wasm';
import type { Sighting } from '../passages/landmarks.ts';
import type { Definition } from '../passages/piece.ts';
import { type Language, wordsOf } from './languages.ts';

export interface Syntax {
  /** In document order. */
  readonly sightings: readonly Sighting[];
  /** The statements that import something, as written. */
  readonly imports: readonly string[];
  /** The text without its comments and strings. */
  readonly code: string;
  readonly isBroken: boolean;
}

const ROLES = ['type', 'function', 'value', 'binding', 'label', 'closure', 'import'] as const;
type Role = (typeof ROLES)[number];

/** What all the grammars call comments and the insides of strings. */
const PROSE = wordsOf(`comment line_comment block_comment string_content string_fragment string_literal_content
  interpreted_string_literal_content raw_string_literal_content heredoc_content`);
/** The fields that lead from a definition to its name, and the nodes that are one where no field does. */
const NAME_FIELDS = wordsOf('name declarator left key property');
const NAME_NODES = /^(?:name|simple_name|function_name|(?:field_)?identifier|\w+_declarator)$/;
const NAME = /^[#@~]*[\p{L}_$][\p{L}\p{N}_$-]*[?!=]?$/u;
/** Owners that say nothing of where a name lives. */
const NO_OWNER = /^(?:self|this|prototype|module|exports)$/;
const HOLDS_FUNCTION = /^(?:arrow_function|function_expression|generator_function|lambda|func_literal)$/;
const SIGNATURE = /^(?:method_signature|function_signature|method_elem)$/;
/** A few milliseconds of work. */
const NODES_PER_TURN = 1000;

export async function syntaxOf(language: Language, root: Node, text: string): Promise<Syntax> {
  const roles = new Map(ROLES.flatMap((role) => wordsOf(language[role]).map((type) => [type, role] as const)));
  const sightings: Sighting[] = [];
  const imports: string[] = [];
  const code: string[] = [];
  let codeStart = 0;
  let localEnd = 0;
  // Unlike a query, this needs no compiling, which takes the larger grammars longer than parsing a hundred files.
  for (const [at, node] of root.descendantsOfType([...roles.keys(), ...PROSE]).entries()) {
    if (at % NODES_PER_TURN === NODES_PER_TURN - 1) await nextTurn();
    if (!node?.isNamed) continue;
    const role = roles.get(node.type);
    if (!role) {
      code.push(text.slice(codeStart, node.startIndex));
      codeStart = Math.max(codeStart, node.endIndex);
    } else if (role === 'import' || (role === 'value' && isRequire(node))) imports.push(node.text);
    else {
      const kind = kindOf(node, role, node.startIndex < localEnd);
      const sighting = kind && sightingOf(node, kind);
      if (sighting) sightings.push(sighting);
      if (role === 'function' || role === 'closure') localEnd = Math.max(localEnd, node.endIndex);
    }
  }
  return { sightings, imports, code: [...code, text.slice(codeStart)].join(' '), isBroken: root.hasError };
}

const heldBy = (node: Node): Node | null => node.childForFieldName('value') ?? node.childForFieldName('right');

function isRequire(node: Node): boolean {
  return node.type === 'variable_declarator' && (heldBy(node)?.text.startsWith('require(') ?? false);
}

function kindOf(node: Node, role: Exclude<Role, 'import'>, isLocal: boolean): Definition['kind'] | undefined {
  if (role === 'closure') return undefined;
  // `struct point origin;` only uses the type.
  if (node.type.endsWith('_specifier') && !node.childForFieldName('body')) return undefined;
  if (role !== 'value' && role !== 'binding') return role;
  const held = heldBy(node)?.type ?? '';
  if (HOLDS_FUNCTION.test(held)) return isLocal && node.type === 'pair' ? undefined : 'function';
  if (held === 'class') return 'type';
  if (isLocal || role === 'binding') return undefined;
  if (SIGNATURE.test(node.type)) return 'function';
  // A prototype belongs in an outline, but the function is defined elsewhere.
  return isPrototype(node) ? 'label' : 'value';
}

function isPrototype(node: Node | null): boolean {
  return node !== null && (node.type === 'function_declarator' || isPrototype(node.childForFieldName('declarator')));
}

function sightingOf(node: Node, kind: Definition['kind']): Sighting | undefined {
  const named = nameNodeOf(node);
  const path = named?.text.replace(/<.*>/s, '').split(/\.|::/) ?? [];
  const name = path.pop()?.replace(/^\$(?=\w)/, named?.type === 'variable_name' ? '' : '$');
  if (!named || !name || ![name, ...path].every((part) => NAME.test(part))) return undefined;
  // `settings.debug = True` sets what is defined elsewhere.
  if (kind === 'value' && path.length > 0 && node.type === 'assignment') return undefined;
  const receiver = node.childForFieldName('receiver')?.descendantsOfType('type_identifier')[0]?.text;
  const owner = receiver ?? path.filter((part) => !NO_OWNER.test(part)).join('.');
  // A `typedef` has its name at its end.
  const line = (node.type === 'type_definition' ? node : named).startPosition.row;
  const holder = (kind !== 'value' && heldBy(node)) || node;
  const head = holder.childForFieldName('body')?.previousSibling;
  const { row, column } = node.endPosition;
  return {
    name,
    kind,
    line,
    first: (node.parent?.type === 'decorated_definition' ? node.parent : node).startPosition.row,
    signatureEnd: Math.max(line, (head?.type === 'comment' ? undefined : head?.endPosition.row) ?? line),
    // A missing brace makes a node run on, so a broken one is measured by its indentation.
    ...(!node.hasError && { last: Math.max(line, column === 0 ? row - 1 : row) }),
    ...(owner && { owner }),
  };
}

function nameNodeOf(node: Node): Node | undefined {
  let inner = node.type === 'impl_item' ? node.childForFieldName('type') : null;
  for (const field of NAME_FIELDS) inner ??= node.childForFieldName(field);
  inner ??= node.namedChildren.find((child) => child && NAME_NODES.test(child.type)) ?? null;
  return inner?.type.endsWith('declarator') ? nameNodeOf(inner) : (inner ?? undefined);
}
