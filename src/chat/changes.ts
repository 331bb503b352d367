import { fileOfList } from '../prompt/line-list.ts';
import type { Attachment } from '../workspace/contexts/scope.ts';

export type Changes = Extract<Attachment, { kind: 'changes' }>['of'];

/** The diffs that can be added to a question, with their names. */
export const CHANGES: Readonly<Record<Changes, string>> = {
  uncommitted: 'Uncommitted changes',
  branch: 'Branch changes',
};

/** What a question asks stands at its start. The rest may be a pasted log or letter. */
const READ_CHARACTERS = 400;
const EXAMINE = 'review|summari[sz]e|describe|explain|check|chang(?:e[ds]?)|diff|description';
const OF_BRANCH = new RegExp(
  String.raw`\b(?:${EXAMINE})\b[^.?!\n]{0,30}\b(?:(?:my|the current) branch|(?:my|this) (?:pr|pull request|merge request))\b` +
    String.raw`|\b(?:review|chang(?:e[ds]?)|diff)\b[^.?!\n]{0,30}\bthis branch\b`,
  'i',
);
const UNCOMMITTED = new RegExp(
  [
    String.raw`\b(?:my|our)(?: (?:current|latest|local|pending|working))? (?:diff|changes|edits)\b`,
    String.raw`\b(?:uncommitted|unstaged|staged) (?:diff|changes?|edits|work|files|code)\b`,
    String.raw`\breview (?:the |these )?(?:current |local |pending )?(?:diff|changes)\W*$`,
    String.raw`\bwhat (?:(?:have|did) I|I(?:['’]ve| have)?) (?:just )?changed?\b`,
    String.raw`\b(?:write|draft|suggest)\b[^.?!\n]{0,20}\bcommit message\b`,
  ].join('|'),
  'i',
);

export function fileOfChanges(changes: Changes): string {
  return fileOfList(changes);
}

/** The diff that an English question plainly asks about. For any other, the model has the tool. */
export function changesNamedIn(question: string): Changes | undefined {
  const start = question.slice(0, READ_CHARACTERS);
  if (OF_BRANCH.test(start)) return 'branch';
  return UNCOMMITTED.test(start) ? 'uncommitted' : undefined;
}
