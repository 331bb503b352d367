import { statsOf } from '../../workspace/disk.ts';
import type { Backlog, IndexParts } from './backlog.ts';

/** Looking at a file takes some 5 µs. In a larger workspace each check goes on from where the last one stopped. */
const MAX_FILES = 20_000;

/**
 * A watcher is a hint: it drops events in a burst, misses new folders, and is blind to `files.watcherExclude`.
 * This compares the catalog with the disk, far more cheaply than a walk, and only queues what differs.
 */
export function createDiskCheck({ catalog, gate, index }: IndexParts, backlog: Backlog): () => Generator<void> {
  let nextFile = 0;

  function* check(): Generator<void> {
    // Folders show every file that was added, removed or replaced, which is how Git and most editors write.
    for (const mark of [...backlog.marks.values()]) {
      const change = mark.change();
      if (change) backlog.addScan(mark.folder, change === 'rules' ? 'deep' : 'shallow');
      yield;
    }
    const files = [...catalog.entries.keys(), ...catalog.skipped.keys()];
    const first = files.length > MAX_FILES && nextFile < files.length ? nextFile : 0;
    nextFile = first + MAX_FILES;
    for (const file of files.slice(first, nextFile)) {
      if (wasRewritten(file)) backlog.addScan(file);
      yield;
    }
  }

  function wasRewritten(file: string): boolean {
    const refused = catalog.skipped.get(file)?.refused;
    // The index also holds the size and time of a file that was refused for its content.
    const known = refused ? index.get(file) : catalog.entries.get(file);
    if (!known) return (refused === 'too-large' || refused === 'unreadable') && !gate.whySkipped(file);
    const stats = statsOf(file);
    return stats?.size !== known.bytes || stats.mtimeMs !== known.modifiedAt;
  }

  return check;
}
