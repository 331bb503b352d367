import { parse } from 'node:path';
import * as vscode from 'vscode';
import { type FileName, isRefusal, type LineRange } from '../../../../documents/document.ts';
import { shortRevision } from '../../../../documents/places/place.ts';
import { gitFolderOf, openRepository } from '../../../../workspace/git/repository.ts';
import type { ChatParts } from '../parts.ts';
import { columnBesideChat, requireInWorkspace, wholeLines } from './open-source.ts';

/** Shows a file as a commit holds it, read-only and masked as the model read it. Rejects with why it cannot. */
export async function openRevision(
  { workspace, corpus, textViews }: ChatParts,
  { file, ...lines }: FileName & LineRange,
  revision: string,
): Promise<void> {
  requireInWorkspace(workspace, file);
  if (!workspace.isTrusted()) throw new Error('Git is not run in Restricted Mode.');
  const repository = await openRepository(gitFolderOf(workspace.roots(), file));
  const commit = await repository.resolve(revision);
  const blob = commit && (await repository.blobAt(commit, file));
  const bytes = blob && (await repository.blobs([blob])).get(blob);
  if (!bytes) throw new Error('The repository no longer has that revision.');
  const reading = await corpus.readVersion(file, bytes);
  if (isRefusal(reading)) throw new Error(reading.reason);
  const { name, ext } = parse(file);
  const uri = textViews.uriOf(`${name} (${shortRevision(revision)})${ext}`, reading.text);
  await vscode.window.showTextDocument(uri, { selection: wholeLines(lines), viewColumn: columnBesideChat() });
}
