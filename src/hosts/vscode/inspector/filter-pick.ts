import * as vscode from 'vscode';
import { describeFilter, parseDuration, STATUS_WORDS } from '../../../tracing/inspect/labels.ts';
import type { Status } from '../../../tracing/span.ts';
import type { TraceFilter, Traces } from '../../../tracing/traces.ts';
import { plain } from './picks.ts';

/** Each asks for a change to the filter, and resolves to `undefined` when the user gives up. */
interface Criterion extends vscode.QuickPickItem {
  readonly ask: () => Promise<TraceFilter | undefined>;
}

const TITLE = 'Filter Traces';

async function choose(any: TraceFilter, choices: readonly TraceFilter[]): Promise<TraceFilter | undefined> {
  const items = [any, ...choices].map((choice) => ({
    label: plain(describeFilter(choice)) || 'Any',
    change: { ...any, ...choice },
  }));
  return (await vscode.window.showQuickPick(items, { title: TITLE }))?.change;
}

async function askText(value: string | undefined): Promise<TraceFilter | undefined> {
  const text = await vscode.window.showInputBox({
    title: TITLE,
    value,
    prompt: 'Text in a question, span name, note, tag, model or service',
  });
  return text === undefined ? undefined : { text: text.trim() || undefined };
}

async function askDuration(): Promise<TraceFilter | undefined> {
  const text = await vscode.window.showInputBox({
    title: TITLE,
    prompt: 'The least duration, such as 500 ms, 2 s or 1 min. Leave it empty for any.',
    validateInput: (typed) =>
      typed.trim() && parseDuration(typed) === undefined ? 'Give a number with ms, s or min.' : undefined,
  });
  return text === undefined ? undefined : { minDurationMs: parseDuration(text) };
}

function criteria(traces: Traces, filter: TraceFilter): Criterion[] {
  const { text, status, model, tag, thumb, minRating, minDurationMs } = filter;
  const { models, tags } = traces.facets();
  const criterion = (label: string, current: TraceFilter, ask: Criterion['ask']): Criterion => ({
    label,
    description: plain(describeFilter(current)),
    ask,
  });
  const among = <Key extends keyof TraceFilter>(key: Key, values: readonly TraceFilter[Key][]): Criterion['ask'] => {
    const choices = values.map((value) => ({ [key]: value }));
    return () => choose({ [key]: undefined }, choices);
  };
  const ratings: TraceFilter[] = [
    { thumb: 'up' },
    { thumb: 'down' },
    ...[5, 4, 3, 2, 1].map((n) => ({ minRating: n })),
  ];
  return [
    criterion('$(search) Text', { text }, () => askText(text)),
    criterion('$(pass) Status', { status }, among('status', Object.keys(STATUS_WORDS) as Status[])),
    criterion('$(sparkle) Model', { model }, among('model', models)),
    criterion('$(tag) Tag', { tag }, among('tag', tags)),
    criterion('$(star-empty) Rating', { thumb, minRating }, () =>
      choose({ thumb: undefined, minRating: undefined }, ratings),
    ),
    criterion('$(watch) Duration', { minDurationMs }, askDuration),
  ];
}

/** Changes one criterion and keeps the others. Typing straight away filters by that text. */
export async function pickFilter(traces: Traces, filter: TraceFilter): Promise<TraceFilter | undefined> {
  const fixed = criteria(traces, filter);
  const pick = vscode.window.createQuickPick<Criterion>();
  Object.assign(pick, { title: TITLE, placeholder: 'Type text to find, or choose what to filter by', items: fixed });
  const typed = (): Criterion[] => {
    const text = pick.value.trim();
    return text ? [{ label: `$(search) Find “${plain(text)}”`, alwaysShow: true, ask: async () => ({ text }) }] : [];
  };
  pick.onDidChangeValue(() => {
    pick.items = [...fixed, ...typed()];
  });
  const chosen = await new Promise<Criterion | undefined>((resolve) => {
    // A quick typist's Enter can come before the row for their text.
    pick.onDidAccept(() => resolve(fixed.find((it) => it === pick.selectedItems[0]) ?? typed()[0]));
    pick.onDidHide(() => resolve(undefined));
    pick.show();
  });
  pick.dispose();
  const change = await chosen?.ask();
  return change && { ...filter, ...change };
}
