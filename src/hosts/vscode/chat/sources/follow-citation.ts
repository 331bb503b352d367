import { basename } from 'node:path';
import * as vscode from 'vscode';
import { traceIdOf } from '../../../../chat/trace-file.ts';
import type { Citation } from '../../../../chat/turn.ts';
import { isRefusal, type Refusal } from '../../../../documents/document.ts';
import { isSameValue, locatePassage } from '../../../../documents/places/locate-passage.ts';
import { inertNotice } from '../../notice-text.ts';
import type { ChatParts } from '../parts.ts';
import { openSource, wholeLines } from './open-source.ts';

type Target = NonNullable<Citation['target']>;

/** A citation of lines has a pointer too when they were sent as JSON, but it may name far more than those lines. */
const POINTER_CITATION = /\.\w+#[/\]]/;

/** Long enough to read a short sentence. */
const NOTE_MILLISECONDS = 5000;

/** Selects what a citation names, wherever edits have moved it, or says that it is no longer what was sent. */
export async function followCitation(parts: ChatParts, { text, target }: Citation): Promise<void> {
  if (!target) return;
  const { workspace, corpus } = parts;
  if (traceIdOf(target.file)) return openSource(workspace, target.file);
  await workspace.sync();
  if (
    POINTER_CITATION.test(text) &&
    target.pointer !== undefined &&
    (await followPointer(parts, target, target.pointer))
  )
    return;
  const document = await corpus.read(target.file);
  if (isRefusal(document)) return offerSentText(parts, target, document);

  const { changed, range } = locatePassage(document.text, target);
  await openSource(workspace, target.file, wholeLines(range));
  if (changed) {
    offerDiff(
      parts,
      target,
      document.text
        .split('\n')
        .slice(range.startLine - 1, range.endLine)
        .join('\n'),
    );
  } else if (range.startLine !== target.startLine) {
    vscode.window.setStatusBarMessage(
      `The cited text has moved from line ${target.startLine} to ${range.startLine}.`,
      NOTE_MILLISECONDS,
    );
  }
}

/** `false` when the document no longer holds a value at the pointer. */
async function followPointer(parts: ChatParts, target: Target, pointer: string): Promise<boolean> {
  const value = await parts.corpus.readPointer(target.file, pointer);
  if (!value || isRefusal(value)) return false;
  const selection = new vscode.Range(value.startLine - 1, value.startColumn, value.endLine - 1, value.endColumn);
  await openSource(parts.workspace, target.file, selection);
  if (!isSameValue(value.text, target.text)) offerDiff(parts, target, value.text);
  return true;
}

function offerDiff({ textViews }: ChatParts, target: Target, now: string): void {
  const name = basename(target.file);
  offer(`The cited text in ${target.path} has changed since it was sent.`, 'Show Diff', () =>
    vscode.commands.executeCommand(
      'vscode.diff',
      textViews.uriOf(`sent/${name}`, target.text),
      textViews.uriOf(`now/${name}`, now),
      `${name}: As Sent ↔ Now`,
    ),
  );
}

function offerSentText({ textViews }: ChatParts, target: Target, { reason }: Refusal): void {
  offer(`${target.path} can no longer be read. ${reason}`, 'Show Text as Sent', () =>
    textViews.show(`sent/${basename(target.file)}`, target.text),
  );
}

function offer(message: string, button: string, accept: () => unknown): void {
  void vscode.window.showWarningMessage(inertNotice(message), button).then((choice) => choice && accept());
}
