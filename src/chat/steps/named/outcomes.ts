import { asSentence, formatCount } from '../../../base/format.ts';
import { type FileName, isRefusal, type LineRange, type Refusal } from '../../../documents/document.ts';
import type { Named, Omission } from '../../../prompt/input.ts';
import { fileOfList } from '../../../prompt/line-list.ts';
import type { Shaped } from '../../../prompt/parts/shape.ts';
import { sliceLines, wholeSource } from '../../../prompt/source.ts';
import { isUnwantedExport, type Scope } from '../../../workspace/contexts/scope.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import { type Read, withShapes } from '../gather/reader.ts';

/** A name with more meanings than this sends none of them, as most would be wrong. */
export const MAX_MEANINGS = 3;
/** As many paths as a sentence holds. */
const MAX_LISTED = 5;
/** Ranking a larger file's passages again for each preview would take seconds, and the index has them already. */
const MAX_FILE_CHARACTERS = 2_000_000;

/** What comes of a name: text to send, a ledger row for what is not sent, or a word to the user. */
export type Outcome = Named | Omission | { readonly notice: string };

export interface Access extends Pick<TurnDependencies, 'corpus'> {
  readonly scope: Scope;
  readonly read: Read;
}

/** A file or some of its lines, if the scope and the gate allow it. The model hears of it only by the name as written. */
export async function take(
  { file, path }: FileName,
  written: string,
  reason: string,
  { corpus, scope, read }: Access,
  lines?: LineRange & { readonly around: number },
): Promise<Outcome[]> {
  const refuse = (why: string, cause: Omission['cause'] = 'refused'): Outcome[] => [
    { file, path, cause, reason: `${reason} ${why}`, note: `${written}: named in the question, but not sent.` },
    { notice: `${path} is named in the question, but not sent. ${asSentence(why)}` },
  ];
  if (scope.isExcluded(file)) return refuse('You took it out of this conversation.', 'excluded');
  if (!scope.allows(file)) return refuse('It is in no active context.');
  const document: Shaped | Refusal = await (lines ? read : withShapes(read, { corpus }))(file);
  if (isRefusal(document)) return refuse(document.reason);
  if (isUnwantedExport(document, scope)) return refuse('An export is sent only when it is pinned or attached.');

  const context = scope.contextOf(file);
  const common = { reason, contextId: context?.hasOwnCap || context?.documentCap ? context.id : undefined };
  if (!lines && document.text.length <= MAX_FILE_CHARACTERS) return [{ ...common, document }];
  if (!lines) return document.shape ? [{ ...common, document: { ...document, text: '', isUnread: true } }] : [];
  const { startLine, endLine, around } = lines;
  const whole = wholeSource(document);
  const source =
    startLine <= whole.endLine && sliceLines(whole, { startLine: startLine - around, endLine: endLine + around });
  if (source) return [{ ...common, source, focus: { startLine, endLine: Math.min(endLine, whole.endLine) } }];
  return unresolved(`${written}:${startLine}`, `${path} has no line ${startLine}: it ends at line ${whole.endLine}.`);
}

/** What to send of a name's likeliest meanings, and what to say if it has several. */
export function settle<T extends FileName>(
  name: string,
  noun: string,
  meant: readonly T[],
  all: readonly T[],
  total: number,
): { sent: readonly T[]; said: Outcome[] } {
  if (total === 1) return { sent: meant, said: [] };
  const pathsOf = (meanings: readonly T[]): string[] => meanings.map(({ path }) => path);
  const lead = `${name} matches ${formatCount(total, noun)}`;
  if (meant.length > MAX_MEANINGS)
    return {
      sent: [],
      said: unresolved(name, `${lead}, so it does not say which to send: ${listOf(pathsOf(all), total)}.`),
    };
  return { sent: meant, said: [{ notice: `${lead}. It was taken to mean ${listOf(pathsOf(meant), meant.length)}.` }] };
}

/** A name that leads to no file has a row of its own, and the model is told too. */
export function unresolved(name: string, reason: string, warns = true): Outcome[] {
  const omission: Omission = { file: fileOfList(`named:${name}`), path: name, cause: 'named', reason, note: reason };
  return warns ? [omission, { notice: reason }] : [omission];
}

export function listOf(names: readonly string[], total: number): string {
  const shown = names.slice(0, MAX_LISTED);
  return `${shown.join(', ')}${total > shown.length ? ` and ${total - shown.length} more` : ''}`;
}
