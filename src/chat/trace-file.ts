/** An attached trace stands in the ledger and in citations as a file with this prefix in place of a path on disk. */
const PREFIX = 'trace:';

export function fileOfTrace(traceId: string): string {
  return PREFIX + traceId;
}

export function traceIdOf(file: string): string | undefined {
  return file.startsWith(PREFIX) ? file.slice(PREFIX.length) : undefined;
}
