import { basename } from 'node:path';
import type { EditorState } from '../../../../workspace/workspace.ts';

/** More would push the message box's surroundings off a short sidebar. */
const SUGGESTION_COUNT = 3;

const DATA_FILE = /\.(jsonc?|jsonl|ndjson|csv|tsv|ya?ml|toml)$/i;
const PROSE_FILE = /\.(md|markdown|txt|rst|adoc)$/i;

/** Questions for an empty chat, those closest to what the user is looking at first. No model is asked. */
export function suggestionsFor({ activeFile, selection, problems }: EditorState): string[] {
  const [problem] = problems;
  return [
    ...(problem ? [`What causes the error on line ${problem.line} of ${basename(problem.file)}?`] : []),
    ...(selection ? [`Explain the selected lines of ${basename(selection.file)}`] : []),
    ...(activeFile ? aboutFile(basename(activeFile)) : []),
    'What is this project for?',
    'How is it organised?',
    'How do I build and test it?',
  ].slice(0, SUGGESTION_COUNT);
}

function aboutFile(name: string): string[] {
  if (DATA_FILE.test(name)) return [`What does ${name} hold?`];
  if (PROSE_FILE.test(name)) return [`Summarise ${name}`];
  return [`What does ${name} do?`, `Where is ${name} used?`];
}
