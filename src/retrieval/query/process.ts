/** The entry point of the query process. A thread that is inside SQLite cannot be stopped, but a process can. */
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../base/log.ts';
import { isRefusal } from '../../documents/document.ts';
import type { FileVersion } from '../../documents/tables/result.ts';
import type { Gate } from '../../workspace/gate/gate.ts';
import { openGate } from '../../workspace/gate/open-gate.ts';
import { Engine } from './engine.ts';
import type { Job, Reply } from './requests.ts';
import { hashOf } from './results.ts';

/**
 * Node's SQLite keeps no account of its memory, and the main thread may never return from it. So another thread ends
 * the process when it grows too large, or when its parent is gone.
 */
const WATCHDOG = `
  const { bytes, parent } = require('node:worker_threads').workerData;
  setInterval(() => {
    try {
      process.kill(parent, 0);
      if (process.memoryUsage.rss() <= bytes) return;
      require('node:fs').writeSync(2, 'out of memory');
    } catch {}
    process.kill(process.pid, 'SIGKILL');
  }, 50);`;

new Worker(WATCHDOG, {
  eval: true,
  workerData: { bytes: Number(process.argv[2]) * 2 ** 20, parent: process.ppid },
}).unref();

const engine = new Engine();
const reply = (message: Reply): void => void process.send?.(message);
const onComputing = (): void => reply({ type: 'computing' });

async function changedOf(gate: Gate, files: readonly FileVersion[]): Promise<string[]> {
  const changed: string[] = [];
  for (const { file, path, hash } of files) {
    const streamed = await gate.stream(file);
    if (isRefusal(streamed) || hashOf(streamed.pieces()) !== hash) changed.push(path);
  }
  return changed;
}

async function perform({ request, settings, unsaved }: Job): Promise<unknown> {
  // A gate of its own for each job knows every rule as it now stands, and holds on to no text.
  const gate = openGate(settings);
  for (const [file, text] of unsaved) gate.setUnsaved(file, text);
  if (request.type === 'query') return engine.query(gate, request, onComputing);
  if (request.type === 'changed') return changedOf(gate, request.files);
  return (await import('./compare-files.ts')).compareFiles(gate, request, onComputing);
}

process.on('message', (job: Job) => {
  perform(job).then(
    (value) => reply({ type: 'done', value }),
    (error: unknown) => reply({ type: 'failed', message: messageOf(error) }),
  );
});
