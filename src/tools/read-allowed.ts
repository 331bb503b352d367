import { type Document, isRefusal } from '../documents/document.ts';
import type { Omission } from '../prompt/input.ts';
import { fileOf } from '../workspace/paths.ts';
import { type ToolContext, ToolError } from './tool.ts';

/** Reads a path that the model named, if the turn's scope and the gate both allow it. */
export async function readAllowed(path: string, { workspace, corpus, scope }: ToolContext): Promise<Document> {
  // Small models write "/src/a.ts" for a path from the workspace's root.
  const file = fileOf(workspace.roots(), path) ?? fileOf(workspace.roots(), path.replace(/^\/+/, ''));
  if (!file || !scope.allows(file))
    throw new ToolError(`${path} is not in the active contexts or pins. list_files shows what is.`);
  const document = await corpus.read(file);
  if (!isRefusal(document) && document.isExport && !scope.files.includes(file))
    throw new ToolError(`${path} is an export from Groundwork, which is read only when the user pins or attaches it.`);
  if (!isRefusal(document)) return document;
  const { reason, refused } = document;
  const omission: Omission = {
    file,
    path: document.path,
    cause: 'refused',
    reason: `Asked for by the model. ${reason}`,
  };
  throw new ToolError(`${path} cannot be read. ${reason}`, refused === 'missing' ? undefined : omission);
}
