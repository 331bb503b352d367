import { existsSync } from 'node:fs';
import { join } from 'node:path';

/**
 * A set of public data under `GROUNDWORK_DATA`, and the `it` for tests that read it. Without the data they are
 * skipped, each by its name.
 */
export function publicData(name: string) {
  const root = process.env.GROUNDWORK_DATA;
  const folder = root && existsSync(join(root, name)) ? join(root, name) : undefined;
  const itWithData = (title, test) =>
    folder ? it(title, test) : it(`${title} (needs "${name}" in the folder that GROUNDWORK_DATA names)`);
  return { folder, itWithData };
}
