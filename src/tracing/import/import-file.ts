import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { messageOf } from '../../log.ts';
import { Intake, type IntakeResult, RECORDING_OFF } from '../intake.ts';
import { MAX_IMPORT_MEGABYTES, type RecordingLevel } from '../settings.ts';
import type { TraceStore } from '../store/trace-store.ts';
import { readAnyFormat } from './formats.ts';
import { jsonDocuments } from './json-documents.ts';

/** A file with this many bad records and no good one is not a file of traces, and need not be read to its end. */
const MAX_PROBLEMS_BEFORE_A_SPAN = 1000;

/** Rejects, with the cause, when the file holds no span that can be read. Stopping keeps what was read so far. */
export async function importFile(
  store: TraceStore,
  level: RecordingLevel,
  file: string,
  signal?: AbortSignal,
): Promise<IntakeResult> {
  try {
    if (level === 'off') throw new Error(RECORDING_OFF);
    const result = await importText(await readText(file), new Intake(store, 'imported', level), signal);
    if (result.spanCount === 0 && !signal?.aborted) throw new Error(`${result.problems[0] ?? 'it holds no spans'}.`);
    return result;
  } catch (error) {
    throw new Error(`${basename(file)} could not be imported: ${messageOf(error)}`, { cause: error });
  }
}

async function importText(text: string, intake: Intake, signal?: AbortSignal): Promise<IntakeResult> {
  for await (const document of jsonDocuments(text)) {
    for (const reading of 'value' in document ? readAnyFormat(document.value) : [document]) {
      const where = 'value' in document && document.line === 1 ? '' : `line ${document.line}: `;
      if (intake.add('problem' in reading ? { problem: where + reading.problem } : reading)) await intake.write();
      if (signal?.aborted || intake.rejectedBeforeASpan >= MAX_PROBLEMS_BEFORE_A_SPAN) return intake.finish();
    }
  }
  return intake.finish();
}

async function readText(file: string): Promise<string> {
  const stats = await stat(file);
  if (!stats.isFile()) throw new Error('it is not a file.');
  const megabytes = Math.ceil(stats.size / 2 ** 20);
  if (megabytes > MAX_IMPORT_MEGABYTES) {
    throw new Error(
      `it has ${megabytes} MB, and the limit is ${MAX_IMPORT_MEGABYTES} MB. Split it into smaller files.`,
    );
  }
  const bytes = await readFile(file);
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw new Error('it is compressed with gzip. Unpack it first.');
  try {
    // Files that were joined end to end have a byte-order mark at the start of each part.
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/^\uFEFF+/gm, '');
  } catch {
    throw new Error('it is not text in UTF-8 or UTF-16. Save it as UTF-8 JSON.');
  }
}

/** JSON starts with an ASCII character, so a zero byte shows UTF-16 even without a byte-order mark. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}
