import { join } from 'node:path';
import { type Disposable, Emitter } from '../base/events.ts';
import { messageOf } from '../base/log.ts';
import type { Root } from '../documents/document.ts';
import { decodeUnicode, normaliseLineEnds } from '../documents/encodings/unicode.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import type { Context } from '../workspace/contexts/context.ts';
import { folderContext } from '../workspace/contexts/membership.ts';
import { contextsOf, instructionsOf } from '../workspace/contexts/team-contexts.ts';
import { createTeamFiles } from '../workspace/contexts/team-files.ts';
import { readBytes } from '../workspace/disk.ts';
import { MAX_READ_BYTES } from '../workspace/gate/file-kinds.ts';
import { followEdits, followMoves } from '../workspace/pins/follow-pins.ts';
import { PinStore } from '../workspace/pins/pin-store.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { CorpusFeed } from './corpus-feed.ts';
import type { Host, UnsavedFile } from './host.ts';
import type { Settings } from './settings.ts';

/** Gathers a burst of keystrokes or file events into one update. A question does not wait for it. */
const SYNC_DELAY_MS = 300;
/** A pinned file that went missing is looked for among this many files; listing more would stall the editor. */
const MAX_MOVE_CANDIDATES = 30_000;

interface State {
  readonly roots: readonly Root[];
  readonly contexts: readonly Context[];
  readonly instructions: string;
  readonly notices: readonly string[];
}

/** Reads nothing until it is asked something, and starts neither watcher nor corpus until the first `sync()`. */
export function openWorkspace(host: Host, setting: Settings, corpus: Corpus): Workspace & Disposable {
  const { files, diagnostics, log, report } = host;
  const changed = new Emitter();
  const unsavedOf = (file: string): UnsavedFile | undefined => files?.unsaved().find((each) => each.file === file);
  const teamFiles = createTeamFiles({ show: diagnostics?.show, isUnsaved: (file) => !!unsavedOf(file), report });
  const pins = new PinStore({
    file: join(host.storageFolder, 'pins.sqlite'),
    folders: () => host.roots().map(({ folder }) => folder),
    textOf,
    report,
  });
  let state: State | undefined;
  let feed: CorpusFeed | undefined;
  let lastSync: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function load(): State {
    const roots = host.roots();
    const loaded = teamFiles.load(roots);
    const trusted = host.isTrusted();
    const contexts = contextsOf(loaded, { tokenCap: setting('contextTokens'), trusted });
    const notices = loaded.flatMap(({ notice }) => notice ?? []);
    return { roots, contexts, instructions: instructionsOf(loaded, trusted), notices };
  }

  /** Not through the gate, which cannot answer at once. The text is never sent: it only anchors a new pin. */
  function textOf(file: string): string | undefined {
    try {
      const text = unsavedOf(file)?.text() ?? decodeUnicode(readBytes(file, MAX_READ_BYTES) ?? Buffer.alloc(0));
      return text ? normaliseLineEnds(text) : undefined;
    } catch {
      return undefined;
    }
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
      await followEdits(pins, corpus);
      if (hasNewFiles) followMoves(pins, listFiles).catch(logFailure);
      teamFiles.checkGlobs(firstMatch, hasNewFiles).catch(logFailure);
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

  async function firstMatch(folder: string, glob: string): Promise<string | null | undefined> {
    await corpus.whenIndexed();
    if (corpus.status().state !== 'ready') return undefined;
    const context = { ...folderContext(folder, glob, 0), members: [{ folder, globs: [glob] }] };
    return (await corpus.list({ contexts: [context], limit: 1 })).files[0]?.file ?? null;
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
    files?.onRename(({ from, to }) => {
      pins.move(from, to);
      teamFiles.followRename(host.roots(), from, to);
      reload();
    }),
  ];

  return {
    roots: host.roots,
    contexts: () => current().contexts,
    instructions: () => current().instructions,
    notices: () => current().notices,
    pins,
    problems: () => diagnostics?.list(),
    languageServers: host.languageServers,
    isTrusted: host.isTrusted,
    sync,
    onChange: changed.event,
    dispose() {
      clearTimeout(timer);
      for (const each of [...subscriptions, feed, pins]) each?.dispose();
    },
  };
}
