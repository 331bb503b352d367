import { join } from 'node:path';
import * as vscode from 'vscode';
import { Emitter } from '../../../base/events.ts';
import { messageOf } from '../../../base/log.ts';
import type { Root } from '../../../documents/document.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { Context } from '../../../workspace/contexts/context.ts';
import { contextsOf, instructionsOf } from '../../../workspace/contexts/team-contexts.ts';
import { nameRoots } from '../../../workspace/paths.ts';
import { followEdits, followMoves } from '../../../workspace/pins/follow-pins.ts';
import { PinStore } from '../../../workspace/pins/pin-store.ts';
import type { Problem, Workspace } from '../../../workspace/workspace.ts';
import type { Services } from '../services.ts';
import { CorpusFeed } from './corpus-feed.ts';
import { createTeamFileLoader } from './team-files.ts';

/** Gathers a burst of keystrokes or file events into one update. A question does not wait for it. */
const SYNC_DELAY_MS = 300;
/** A pinned file that went missing is looked for among this many files; listing more would stall the editor. */
const MAX_MOVE_CANDIDATES = 30_000;
const SETTINGS = ['groundwork.contextTokens', 'files.exclude', 'files.encoding'];

interface State {
  readonly roots: readonly Root[];
  readonly contexts: readonly Context[];
  readonly instructions: string;
}

/** Reads nothing until it is asked something, and starts neither watcher nor corpus until the first `sync()`. */
export function createWorkspace(services: Services, corpus: Corpus): Workspace {
  const { extension, log, report } = services;
  const changed = new Emitter();
  const loadTeamFiles = createTeamFileLoader(services);
  const pins = new PinStore({
    file: join(extension.globalStorageUri.fsPath, 'pins.sqlite'),
    folders: () => openRoots().map(({ folder }) => folder),
    report,
  });
  let state: State | undefined;
  let feed: CorpusFeed | undefined;
  let lastSync: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function load(): State {
    const roots = openRoots();
    const teamFiles = loadTeamFiles(roots);
    const trusted = vscode.workspace.isTrusted;
    const contexts = contextsOf(teamFiles, { tokenCap: defaultTokenCap(), trusted });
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
    feed ??= new CorpusFeed(corpus, syncSoon);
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

  function update(): void {
    reload();
    syncSoon();
  }

  extension.subscriptions.push(
    pins.onChange(() => {
      changed.fire();
      syncSoon();
    }),
    vscode.workspace.onDidChangeWorkspaceFolders(update),
    vscode.workspace.onDidGrantWorkspaceTrust(update),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (SETTINGS.some((setting) => event.affectsConfiguration(setting))) update();
    }),
    vscode.workspace.onDidSaveTextDocument(reload),
    vscode.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) pins.move(oldUri.fsPath, newUri.fsPath);
    }),
    // Another window may have changed the pins meanwhile.
    vscode.window.onDidChangeWindowState(({ focused }) => focused && reload()),
    new vscode.Disposable(() => {
      clearTimeout(timer);
      feed?.dispose();
      pins.dispose();
    }),
  );

  return {
    roots: openRoots,
    contexts: () => current().contexts,
    instructions: () => current().instructions,
    pins,
    problems,
    isTrusted: () => vscode.workspace.isTrusted,
    sync,
    onChange: changed.event,
  };
}

function openRoots(): Root[] {
  const onDisk = (vscode.workspace.workspaceFolders ?? []).filter(({ uri }) => uri.scheme === 'file');
  return nameRoots(onDisk.map(({ name, uri }) => ({ name, folder: uri.fsPath })));
}

/** The editor warns of a setting that does not fit its schema, but still hands it over. */
function defaultTokenCap(): number {
  const settings = vscode.workspace.getConfiguration('groundwork');
  const cap = settings.get('contextTokens');
  return typeof cap === 'number' && cap >= 0 ? cap : Number(settings.inspect('contextTokens')?.defaultValue);
}

function problems(): Problem[] {
  return vscode.languages.getDiagnostics().flatMap(([uri, diagnostics]) =>
    diagnostics
      .filter(({ severity }) => uri.scheme === 'file' && severity <= vscode.DiagnosticSeverity.Warning)
      .map(({ range, severity, message }) => ({
        file: uri.fsPath,
        line: range.start.line + 1,
        severity: severity === vscode.DiagnosticSeverity.Error ? 'error' : 'warning',
        message,
      })),
  );
}
