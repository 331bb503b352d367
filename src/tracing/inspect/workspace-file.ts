import { realpathSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { isInside } from '../../workspace/paths.ts';

/**
 * The file that a trace's link may open: one that is really inside an open folder. The name is judged before the disk
 * is asked, since even looking at a network path would contact its server.
 */
export function workspaceFile(folders: readonly string[], claimed: string): string | undefined {
  const candidates = isAbsolute(claimed) ? [resolve(claimed)] : folders.map((folder) => resolve(folder, claimed));
  return candidates.find((file) => {
    try {
      if (!folders.some((folder) => isInside(folder, file))) return false;
      const real = realpathSync.native(file);
      return folders.some((folder) => isInside(realpathSync.native(folder), real)) && statSync(real).isFile();
    } catch {
      return false;
    }
  });
}
