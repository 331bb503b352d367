import type { FromTracePanel, SavedPage, ToTracePanel } from '../../src/hosts/vscode/protocol/trace.ts';
import { connectHost } from '../ui/host.ts';

export const host = connectHost<
  ToTracePanel,
  FromTracePanel,
  SavedPage & { readonly split: number; readonly grouping: string }
>();
