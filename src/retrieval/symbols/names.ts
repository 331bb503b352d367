import type { Landmark } from '../../documents/passages/landmarks.ts';
import { byPath } from '../index/catalog.ts';
import { sideKindOf } from '../ranking/file-rules.ts';
import type { Defined } from './symbol.ts';

const KIND_ORDER = ['type', 'function', 'value', 'label'];

/** `Flask.run`, `Flask::run`, `Flask#run` and `$app->run()` are all an owner and a name. */
export function partsOf(written: string): { readonly owners: readonly string[]; readonly name: string } {
  const owners = written
    .trim()
    .replace(/\([^()]*\)$/, '')
    .split(/\.|::?|->|\\|(?<=\w)#/)
    .map((part) => part.replace(/^[(*&]+|\)$/g, ''));
  return { name: owners.pop() ?? '', owners: owners.filter((owner) => !/^(?:\$?this|self|cls|)$/.test(owner)) };
}

/** Ruby's `valid?` is asked for with its mark or without, and so are `#secret`, `@name` and `$name`. */
export function defines({ name: own, kind }: Landmark, name: string): boolean {
  return kind !== 'label' && (own === name || `$${own}` === name || own.replace(/^[#@]+|[?!=]$/g, '') === name);
}

/** Each owner is among the definition's folders, its file and what holds it, in that order. */
export function isOwnedBy({ path, qualified }: Defined, owners: readonly string[]): boolean {
  const chain = [...path.replace(/\.[^./]+$/, '').split('/'), ...qualified.split('.').slice(0, -1)];
  let at = 0;
  return owners.every((owner) => {
    at = chain.indexOf(owner, at) + 1;
    return at > 0;
  });
}

export const sideOf = ({ path }: { readonly path: string }): number => (sideKindOf(path) ? 1 : 0);

export function byImportance(a: Defined, b: Defined): number {
  const kinds = KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind);
  return sideOf(a) - sideOf(b) || kinds || byPath(a, b) || a.line - b.line;
}
