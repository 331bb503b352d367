import * as vscode from 'vscode';
import { openTracing, type Tracing } from '../../tracing/open-tracing.ts';
import type { Services } from '../services.ts';
import { readTraceSettings } from './settings.ts';

export function registerTracing({ extension, log, report }: Services): Tracing {
  return openTracing({
    file: vscode.Uri.joinPath(extension.globalStorageUri, 'traces.sqlite').fsPath,
    folders: () => vscode.workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [],
    settings: readTraceSettings,
    log,
    report,
  });
}
