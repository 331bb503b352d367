import { basename } from 'node:path';
import { messageOf } from '../../base/log.ts';
import { Intake, type IntakeResult, RECORDING_OFF } from '../intake.ts';
import { loadPricer } from '../prices.ts';
import type { TraceSettings } from '../settings.ts';
import type { TraceStore } from '../store/trace-store.ts';
import { readAnyFormat } from './formats.ts';
import { jsonDocuments } from './json-documents.ts';
import { type FileText, readText } from './read-text.ts';

/** A file with this many bad records and no good one is not a file of traces, and need not be read to its end. */
const MAX_PROBLEMS_BEFORE_A_SPAN = 1000;

/** Rejects, with the cause, when the file holds no span that can be read. Stopping keeps what was read so far. */
export async function importFile(
  store: TraceStore,
  { recording: level, prices }: TraceSettings,
  file: string,
  signal?: AbortSignal,
): Promise<IntakeResult> {
  try {
    if (level === 'off') throw new Error(RECORDING_OFF);
    const intake = new Intake(store, 'imported', level, await loadPricer(prices));
    const result = await importText(await readText(file), intake, signal);
    if (result.spanCount === 0 && !signal?.aborted) throw new Error(`${result.problems[0] ?? 'it holds no spans'}.`);
    return result;
  } catch (error) {
    throw new Error(`${basename(file)} could not be imported: ${messageOf(error)}`, { cause: error });
  }
}

async function importText({ text, problems }: FileText, intake: Intake, signal?: AbortSignal): Promise<IntakeResult> {
  for (const problem of problems) intake.add({ problem });
  for await (const document of jsonDocuments(text)) {
    for (const reading of 'value' in document ? readAnyFormat(document.value) : [document]) {
      const where = 'value' in document && document.line === 1 ? '' : `line ${document.line}: `;
      if (intake.add('problem' in reading ? { problem: where + reading.problem } : reading)) await intake.write();
      if (signal?.aborted || intake.rejectedBeforeASpan >= MAX_PROBLEMS_BEFORE_A_SPAN) return intake.finish();
    }
  }
  return intake.finish();
}
