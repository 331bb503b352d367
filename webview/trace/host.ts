import type { FromTracePanel, SavedPlace, ToTracePanel } from '../../src/hosts/vscode/protocol/trace.ts';
import { connectHost } from '../ui/host.ts';

export const host = connectHost<ToTracePanel, FromTracePanel, SavedPlace & { readonly split: number }>();
