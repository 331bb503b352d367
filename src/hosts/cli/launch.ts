/** This file runs on whatever Node the user has, so it imports nothing until it knows that the rest can run. */

/** The versions whose SQLite has full-text search. A test holds `engines.node` to this. */
export function isSupported(version: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major >= 24 || (major === 22 && minor >= 16);
}

/** `folder` holds the built command. */
export function launch(folder: string): void {
  const { node } = process.versions;
  if (!isSupported(node)) {
    console.error(`groundwork: Node ${node} is too old. Use Node 24 or newer, or Node 22 from 22.16.`);
    process.exitCode = 1;
    return;
  }
  // Some versions call their SQLite experimental, once in each thread. A new thread reads the variable.
  process.removeAllListeners('warning');
  process.env.NODE_NO_WARNINGS = '1';
  void import('./main.ts').then(({ main }) => main(process.argv.slice(2), `${folder}/../..`));
}
