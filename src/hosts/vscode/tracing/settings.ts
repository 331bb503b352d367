import * as vscode from 'vscode';
import { type TraceSettings, traceSettingsOf } from '../../../tracing/settings.ts';

/** The user's own value. The manifest already makes these settings machine-scoped; this holds even if it did not. */
export function userSetting(key: string): unknown {
  const { globalValue, defaultValue } = vscode.workspace.getConfiguration('groundwork').inspect(key) ?? {};
  return globalValue ?? defaultValue;
}

/** In Restricted Mode nothing is sent anywhere. */
export function readTraceSettings(): TraceSettings {
  const settings = traceSettingsOf((name) => userSetting(`traces.${name}`));
  return vscode.workspace.isTrusted ? settings : { ...settings, destinations: [] };
}
