/** Run at each release, this saves that version's stores in releases/, where every later version must open them. */
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/paths.mjs';
import { startChat } from '../../support/chat.ts';
import { writeFiles } from '../../support/files.ts';

export const RELEASES = join(import.meta.dirname, 'releases');
export const STORES = ['conversations.sqlite', 'pins.sqlite', 'traces.sqlite'];

/** Stores are keyed by folder, so every release uses the same one. */
export const RELEASE_FOLDER = '/tmp/groundwork-release';
export const QUESTION = 'When does the policy renew?';
export const ANSWER = 'On 3 March [policy.md:1].';

/** Pins a file in `folder` and asks about it. Returns the folder that holds the stores. */
export async function writeStores(folder: string): Promise<string> {
  writeFiles(folder, { 'policy.md': 'The policy renews on 3 March.\n' });
  const rig = await startChat({}, { folder });
  rig.pin('policy.md');
  rig.server.reply({ text: ANSWER });
  await rig.ask(QUESTION);
  rig.workspace.pins.dispose();
  await rig.close();
  return rig.storageFolder;
}

if (import.meta.main) {
  const release = join(RELEASES, JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version);
  const storage = await writeStores(RELEASE_FOLDER);
  mkdirSync(release, { recursive: true });
  for (const name of STORES) cpSync(join(storage, name), join(release, name));
  rmSync(RELEASE_FOLDER, { recursive: true });
}
