import { basename } from 'node:path';
import { type Document, type FileName, isRefusal } from '../../../documents/document.ts';
import type { Omission } from '../../../prompt/input.ts';
import type { Scope } from '../../../workspace/contexts/scope.ts';
import { statsOf } from '../../../workspace/disk.ts';
import { fileOf } from '../../../workspace/paths.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Read } from './reader.ts';

/** A file this short that names another is there to point to it. */
const MAX_POINTER_CHARACTERS = 200;
/** The words of "See AGENTS.md for the instructions". Any other word may be an instruction. */
const POINTING =
  /\b(?:see|read|follow|refer|to|please|use|in|is|are|for|the|all|this|file|project|repository|agents?|instructions?|guidelines|guidance|rules)\b/gi;

/** The instruction files of each folder that an active context draws on. None in Restricted Mode. */
export async function gatherInstructionFiles(
  { workspace, settings }: TurnDependencies,
  scope: Scope,
  read: Read,
): Promise<{ documents: Document[]; omitted: Omission[] }> {
  // A context that was added to one question must not change the cached part.
  const active = scope.contexts.filter((context) => !scope.attached.includes(context));
  const folders = new Set(active.flatMap(({ members }) => members.map(({ folder }) => folder)));
  const files = (workspace.isTrusted() ? workspace.roots() : [])
    .filter(({ folder }) => folders.has(folder))
    .flatMap((root) => settings().instructionFiles.flatMap((path) => fileOf([root], path) ?? []))
    .filter((file) => statsOf(file) && !scope.isExcluded(file));
  const readings = await Promise.all([...new Set(files)].map(read));

  const omitted = readings
    .filter(isRefusal)
    .map((refusal) => leftOut(refusal, `Not sent as instructions. ${refusal.reason}`));
  let documents = readings.filter((reading): reading is Document => !isRefusal(reading) && reading.text.trim() !== '');
  // From the last, so that of two equal files the first stays.
  for (const document of documents.toReversed()) {
    const other = documents.find((each) => each !== document && addsNothingTo(each, document));
    if (!other) continue;
    omitted.push(leftOut(document, `It only repeats or points to ${other.path}, whose instructions are sent once.`));
    documents = documents.filter((each) => each !== document);
  }
  return { documents, omitted };
}

function addsNothingTo(kept: Document, { file, text }: Document): boolean {
  const lines = new Set(linesOf(kept.text));
  if (linesOf(text).every((line) => lines.has(line))) return true;
  const name = basename(kept.file);
  if (text.length > MAX_POINTER_CHARACTERS || !text.includes(name)) return false;
  const rest = text.replaceAll(name, '').replaceAll(basename(file), '').replace(POINTING, '');
  return !/\p{L}/u.test(rest);
}

/** Less the title, which in a copy is often the file's own name. */
function linesOf(text: string): string[] {
  return text
    .replace(/^# \S+\.md\n/, '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

function leftOut({ file, path }: FileName, reason: string): Omission {
  return { file, path, cause: 'instructions', reason };
}
