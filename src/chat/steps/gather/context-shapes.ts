import { isRefusal } from '../../../documents/document.ts';
import type { Named } from '../../../prompt/input.ts';
import type { Scope } from '../../../workspace/contexts/scope.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import { type Read, withShapes } from './reader.ts';

/**
 * The shape of each context that is one large data file, so that the model can query it at once. The prompt drops
 * the shape of a file that it holds whole. `taken` are the files that bring their own.
 */
export async function gatherContextShapes(
  dependencies: TurnDependencies,
  scope: Scope,
  read: Read,
  taken: readonly string[],
): Promise<Named[]> {
  const shapes = scope.contexts.map(async (context): Promise<Named[]> => {
    if (context.kind !== 'named') return [];
    const { files, total } = await dependencies.corpus.list({ contexts: [context], limit: 1 });
    const file = total === 1 ? files[0]?.file : undefined;
    if (!file || taken.includes(file) || scope.contextOf(file) !== context || !scope.allows(file)) return [];
    const document = await withShapes(read, dependencies)(file);
    if (isRefusal(document) || !document.shape || document.isExport) return [];
    const reason = `The context "${context.name}" is too large to send whole.`;
    return [
      { reason, cause: 'context-cap', contextId: context.id, document: { ...document, text: '', isUnread: true } },
    ];
  });
  return (await Promise.all(shapes)).flat();
}
