import { startChild } from '../../support/child.ts';

/** Starts notes-window.ts, which touches no store until `work` is called. */
export async function startWindow(...parameters: string[]) {
  const child = startChild(new URL('notes-window.ts', import.meta.url), ...parameters);
  await child.printed(1);
  return {
    ended: child.ended,
    async work(): Promise<{ texts: string[]; reports: string[] }> {
      child.process.stdin.write('go\n');
      await child.printed(2);
      return JSON.parse(child.lines[1]);
    },
    async kill(): Promise<void> {
      child.process.kill('SIGKILL');
      await child.ended;
    },
  };
}

/** Sets several windows to work at the same moment, and gives what each saw. */
export async function runWindows(...parameterLists: string[][]) {
  const windows = await Promise.all(parameterLists.map((parameters) => startWindow(...parameters)));
  const seen = await Promise.all(windows.map((window) => window.work()));
  await Promise.all(windows.map((window) => window.ended));
  return seen;
}
