import type * as vscode from 'vscode';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import type { DataParts } from './sql-commands.ts';

/** The commands that query data files with no model. Their code loads on first use. */
export function registerData(services: Services, parts: DataParts): void {
  registerCommands(services, {
    queryFile: async (uri?: vscode.Uri) => (await import('./sql-commands.ts')).queryFile(parts, uri),
    runSql: async (sql?: unknown) => (await import('./sql-commands.ts')).runSql(parts, sql),
  });
}
