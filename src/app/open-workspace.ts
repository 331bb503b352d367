import { join } from 'node:path';
import { type Disposable, Emitter } from '../base/events.ts';
import { messageOf } from '../base/log.ts';
import type { Root } from '../documents/document.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import type { Context } from '../workspace/contexts/context.ts';
import { contextsOf, instructionsOf } from '../workspace/contexts/team-contexts.ts';
import { createTeamFileLoader } from '../workspace/contexts/team-file-loader.ts';
import { followEdits, followMoves } from '../workspace/pins/follow-pins.ts';
import { PinStore } from '../workspace/pins/pin-store.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { CorpusFeed } from './corpus-feed.ts';
import type { Host } from './host.ts';
import type { Settings } from './settings.ts';

/** Gathers a burst of keystrokes or file events into one update. A question does not wait for it. */
const SYNC_DELAY_MS = 300;
/** A pinned file that went missing is looked for among this many files; listing more would stall the editor. */
const MAX_MOVE_CANDIDATES = 30_000;

interface State {
  readonly roots: readonly Root[];
  readonly contexts: readonly Context[];
  readonly instructions: string;
}

/** Reads nothing until it is asked something, and starts neither watcher nor corpus until the first `sync()`. */
export function openWorkspace(host: Host, setting: Settings, corpus: Corpus): Workspace & Disposable {
  const { files, diagnostics, log, report } = host;
  const changed = new Emitter();
  const loadTeamFiles = createTeamFileLoader({ show: diagnostics?.show, report });
  const pins = new PinStore({
    file: join(host.storageFolder, 'pins.sqlite'),
    folders: () => host.roots().map(({ folder }) => folder),
    report,
  });
  let state: State | undefined;
  let feed: CorpusFeed | undefined;
  let lastSync: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function load(): State {
    const roots = host.roots();
    const teamFiles = loadTeamFiles(roots);
    const trusted = host.isTrusted();
    const contexts = contextsOf(teamFiles, { tokenCap: setting('contextTokens'), trusted });
    return { roots, contexts, instructions: instructionsOf(teamFiles, trusted) };
  }

  function current(): State {
    state ??= load();
    return state;
  }

  function reload(): void {
    const next = state && load();
    if (JSON.stringify(next) !== JSON.stringify(state)) {
      state = next;
      changed.fire();
    }
    pins.refresh();
  }

  function sync(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    feed ??= new CorpusFeed(corpus, files, syncSoon);
    const flush = feed.flush.bind(feed);
    const done = lastSync.then(async () => {
      reload();
      const { hasNewFiles } = await flush(current().roots);
      await followEdits(pins, (file) => corpus.read(file));
      if (hasNewFiles) followMoves(pins, listFiles).catch(logFailure);
    });
    lastSync = done.catch(() => undefined);
    return done;
  }

  function syncSoon(): void {
    if (feed) timer ??= setTimeout(() => sync().catch(logFailure), SYNC_DELAY_MS);
  }

  async function listFiles(): Promise<readonly { file: string; bytes: number }[]> {
    await corpus.whenIndexed();
    const contexts = current().contexts.filter(({ kind }) => kind === 'folder');
    return (await corpus.list({ contexts, limit: MAX_MOVE_CANDIDATES })).files;
  }

  function logFailure(error: unknown): void {
    log.warn(`Following the workspace's changes failed: ${messageOf(error)}`);
  }

  const subscriptions = [
    pins.onChange(() => {
      changed.fire();
      syncSoon();
    }),
    host.onChange?.(() => {
      reload();
      syncSoon();
    }),
    files?.onStale(reload),
    files?.onRename(({ from, to }) => pins.move(from, to)),
  ];

  return {
    roots: host.roots,
    contexts: () => current().contexts,
    instructions: () => current().instructions,
    pins,
    problems: () => diagnostics?.list() ?? [],
    isTrusted: host.isTrusted,
    sync,
    onChange: changed.event,
    dispose() {
      clearTimeout(timer);
      for (const each of [...subscriptions, feed, pins]) each?.dispose();
    },
  };
}
