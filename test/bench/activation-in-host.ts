/** Runs inside an extension host for activation.bench.ts, and writes its sample into the workspace. */
import { statSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { EXTENSION_ID, writeWorkspaceFiles } from '../support/host.ts';
import { loadedFiles } from '../support/loaded-code.ts';
import { until } from '../support/until.ts';

const QUIET_MS = 1000;
const QUIET_UTILISATION = 0.01;

/** A user comes to the extension after the editor's own start-up work, which would otherwise be counted. */
function quiet(): Promise<boolean> {
  return until(async () => {
    const before = performance.eventLoopUtilization();
    await sleep(QUIET_MS);
    return performance.eventLoopUtilization(before).utilization < QUIET_UTILISATION;
  }, 'the extension host to fall idle');
}

async function activate(id: string): Promise<{ elapsed: number; busy: number }> {
  const extension = vscode.extensions.getExtension(id);
  await quiet();
  if (extension.isActive) throw new Error(`${id} was active already.`);
  const before = performance.eventLoopUtilization();
  await extension.activate();
  const { active, idle } = performance.eventLoopUtilization(before);
  return { elapsed: active + idle, busy: active };
}

export async function run(): Promise<void> {
  const empty = await activate('baseline.empty');
  const groundwork = await activate(EXTENSION_ID);
  const loadedBytes = loadedFiles().reduce((sum, file) => sum + statSync(file).size, 0);
  writeWorkspaceFiles({ 'sample.json': JSON.stringify({ empty, groundwork, loadedBytes }) });
}
