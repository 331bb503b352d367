import { isRefusal } from '../documents/document.ts';
import type { CorpusReader } from '../retrieval/corpus.ts';
import { isUnwantedExport, type Scope } from '../workspace/contexts/scope.ts';
import type { Problem } from '../workspace/workspace.ts';

/** Type errors can run to pages, and their start says what is wrong. */
const MAX_MESSAGE_CHARACTERS = 400;

/** One line for each problem in a file that may be sent. A message can quote its file, so it passes the gate too. */
export async function describeProblems(
  problems: readonly Problem[],
  scope: Scope,
  corpus: CorpusReader,
): Promise<string[]> {
  const lines: string[] = [];
  for (const [file, ofFile] of Map.groupBy(problems, (problem) => problem.file)) {
    const reading = scope.allows(file) ? await corpus.read(file) : undefined;
    if (!reading || isRefusal(reading) || isUnwantedExport(reading, scope)) continue;
    for (const { line, severity, message } of ofFile) {
      const masked = (await corpus.mask(message)).replace(/\s+/g, ' ').slice(0, MAX_MESSAGE_CHARACTERS);
      lines.push(`${reading.path}:${line} ${severity}: ${masked}`);
    }
  }
  return lines;
}
