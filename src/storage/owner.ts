import { uptime } from 'node:os';

/** A boot time worked out from the clock drifts with clock corrections and, on some systems, with sleep. */
const BOOT_TOLERANCE_SECONDS = 600;

const bootSeconds = (): number => Math.round(Date.now() / 1000 - uptime());

/** Names this process in rows that are still being written, so that others can tell a live turn from a crashed one. */
export const THIS_PROCESS = `${process.pid}:${Math.round(performance.timeOrigin)}:${bootSeconds()}`;

export function isRunning(owner: string): boolean {
  if (owner === THIS_PROCESS) return true;
  const [pid = 0, , boot = 0] = owner.split(':').map(Number);
  // Process ids are used again: after a restart of the machine, and by this very process.
  if (!(pid > 0) || pid === process.pid || Math.abs(boot - bootSeconds()) > BOOT_TOLERANCE_SECONDS) return false;
  try {
    process.kill(pid, 0);
    return true;
  } catch {
    return false;
  }
}
