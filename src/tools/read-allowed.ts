import { type Document, isRefusal, type Refusal } from '../documents/document.ts';
import type { Omission } from '../prompt/input.ts';
import { isUnwantedExport } from '../workspace/contexts/scope.ts';
import { fileOf } from '../workspace/paths.ts';
import { type ToolContext, ToolError } from './tool.ts';

/** What decides whether a file may be read. */
export interface Access extends Pick<ToolContext, 'workspace' | 'corpus'> {
  readonly scope: Pick<ToolContext['scope'], 'allows' | 'files'>;
}

/** Reads a path that the model named, if the turn's scope and the gate both allow it. */
export async function readAllowed(path: string, context: ToolContext): Promise<Document> {
  return allowedReading(path, await context.corpus.read(allowedFile(path, context)), context);
}

/** Throws unless the model may have what was read at the path that it named. */
export function allowedReading<Read extends Document>(path: string, document: Read | Refusal, { scope }: Access): Read {
  if (isRefusal(document)) throw refusalError(document, path);
  if (isUnwantedExport(document, scope))
    throw new ToolError(`${path} is an export from Groundwork, which is read only when the user pins or attaches it.`);
  return document;
}

/** The file at a path that the model named, if the turn's scope allows it. The gate has yet to. */
export function allowedFile(path: string, { workspace, scope }: Access): string {
  // Small models write "/src/a.ts" for a path from the workspace's root.
  const file = fileOf(workspace.roots(), path) ?? fileOf(workspace.roots(), path.replace(/^\/+/, ''));
  if (!file || !scope.allows(file))
    throw new ToolError(`${path} is not in the active contexts or pins. list_files shows what is.`);
  return file;
}

/** `written` is the path as the model gave it. */
export function refusalError({ file, path, reason, refused }: Refusal, written = path): ToolError {
  const omission: Omission = { file, path, cause: 'refused', reason: `Asked for by the model. ${reason}` };
  return new ToolError(`${written} cannot be read. ${reason}`, refused === 'missing' ? undefined : omission);
}
