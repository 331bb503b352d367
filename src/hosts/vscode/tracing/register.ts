import * as vscode from 'vscode';
import { openTracing, type Tracing } from '../../../tracing/open-tracing.ts';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { readHeaders, setDestinationHeaders } from './destination-headers.ts';
import { exportTraces } from './export-command.ts';
import { importTraces } from './import-command.ts';
import { createReceiverControl } from './receiver-control.ts';
import { readTraceSettings } from './settings.ts';

export function registerTracing(services: Services): Pick<Tracing, 'recorder' | 'traces' | 'dispose'> {
  const { extension, log, report } = services;
  const tracing = openTracing({
    file: vscode.Uri.joinPath(extension.globalStorageUri, 'traces.sqlite').fsPath,
    folders: () => vscode.workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [],
    settings: readTraceSettings,
    headers: (origin) => readHeaders(extension.secrets, origin),
    log,
    report,
  });
  const receiver = createReceiverControl(services, tracing);
  registerCommands(services, {
    importTraces: (target: unknown) => importTraces(services, tracing, target),
    exportTraces: (target: unknown, destination: unknown) => exportTraces(tracing.traces, target, destination),
    startReceiver: receiver.start,
    stopReceiver: receiver.stop,
    setDestinationHeaders: () => setDestinationHeaders(extension.secrets),
  });
  return {
    recorder: tracing.recorder,
    traces: tracing.traces,
    async dispose() {
      await Promise.all([receiver.stop(), tracing.dispose()]);
    },
  };
}
