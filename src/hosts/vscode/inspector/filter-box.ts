import * as vscode from 'vscode';
import { formatCount } from '../../../base/format.ts';
import { messageOf } from '../../../base/log.ts';
import { complete } from '../../../tracing/filter/complete.ts';
import { FilterError, parseFilter } from '../../../tracing/filter/parse.ts';
import type { Traces } from '../../../tracing/traces.ts';
import type { Services } from '../services.ts';
import { plain, STAYS_OPEN } from './picks.ts';

const SAVED_FILTER = 'traceFilter';

/** Enough to tell a narrow filter from a wide one. */
const MAX_COUNTED = 1000;
/** Longer than the gap between two keys. */
const COUNT_DELAY_MS = 150;

/** The filter that the tree, the overview and an export follow. It outlasts a reload. */
export function currentFilter({ extension }: Services): string {
  return extension.workspaceState.get(SAVED_FILTER, '');
}

/** Throws a `FilterError`, and keeps the old one, when it cannot be read. */
export async function saveFilter({ extension }: Services, filter: string): Promise<void> {
  parseFilter(filter);
  await extension.workspaceState.update(SAVED_FILTER, filter.trim() || undefined);
}

function problemOf(filter: string): string | undefined {
  try {
    parseFilter(filter);
    return undefined;
  } catch (error) {
    if (error instanceof FilterError) return error.message;
    throw error;
  }
}

interface Item extends vscode.QuickPickItem {
  /** What the box holds once this is chosen. The first row, which applies the filter, has none. */
  readonly completed?: string;
}

/** The editor puts the best match of the typed text first, so this row's label is that text. */
function applyingItem(filter: string, found: string | undefined): Item {
  const problem = problemOf(filter);
  return {
    label: plain(filter) || 'All traces',
    description: problem ? undefined : found,
    detail: problem && plain(problem.replace(/^“.*?” cannot be read\. /, '')),
    iconPath: new vscode.ThemeIcon(problem ? 'error' : 'search'),
    alwaysShow: true,
  };
}

async function countOf(traces: Traces, text: string): Promise<string> {
  await traces.ready({ text });
  const { length } = traces.list({ text }, { limit: MAX_COUNTED + 1 });
  return length > MAX_COUNTED ? `over ${formatCount(MAX_COUNTED, 'trace')}` : formatCount(length, 'trace');
}

/** Enter applies what is typed; the rows below complete its last term. Resolves to `undefined` when the user gives up. */
export async function askFilter(traces: Traces, filter: string): Promise<string | undefined> {
  const facets = traces.facets();
  const box = Object.assign(vscode.window.createQuickPick<Item>(), STAYS_OPEN);
  box.title = 'Filter Traces';
  box.placeholder = 'refund status:failed tool:pay user.id:42 cost>0.01 last:2d';
  box.value = filter && `${filter} `;
  let completions: Item[] = [];
  let timer: NodeJS.Timeout | undefined;

  async function showCount(text: string): Promise<void> {
    box.busy = true;
    const found = await countOf(traces, text).catch(messageOf);
    if (timer === undefined || box.value !== text) return;
    const active = completions.find((item) => item === box.activeItems[0]);
    box.busy = false;
    box.items = [applyingItem(text, found), ...completions];
    if (active) box.activeItems = [active];
  }

  function draw(): void {
    const text = box.value;
    completions = complete(text, facets).map(({ term, about, filter: completed }) => ({
      label: plain(term),
      description: about,
      iconPath: new vscode.ThemeIcon(about ? 'symbol-field' : 'symbol-constant'),
      alwaysShow: true,
      completed,
    }));
    box.items = [applyingItem(text, undefined), ...completions];
    clearTimeout(timer);
    timer = setTimeout(() => showCount(text), COUNT_DELAY_MS);
  }

  const chosen = await new Promise<string | undefined>((resolve) => {
    box.onDidChangeValue(draw);
    box.onDidHide(() => resolve(undefined));
    box.onDidAccept(() => {
      const completed = box.selectedItems[0]?.completed;
      if (completed === undefined && !problemOf(box.value)) return resolve(box.value);
      box.value = completed ?? box.value;
      draw();
    });
    draw();
    box.show();
  });
  clearTimeout(timer);
  timer = undefined;
  box.dispose();
  return chosen;
}
