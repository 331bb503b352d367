import * as vscode from 'vscode';
import type * as z from 'zod/mini';
import { validate } from '../../../base/validation.ts';
import { compareTurns } from '../../../tracing/inspect/comparison.ts';
import { oneLine } from '../../../tracing/inspect/labels.ts';
import { overviewOf } from '../../../tracing/inspect/overview.ts';
import { type FromTracePanel, type SavedPlace, savedComparison, savedOverview, savedPlace } from '../protocol/trace.ts';
import type { Services } from '../services.ts';
import { diffTurns, folders, openFile, openProfile, openRequest, openText } from './documents.ts';
import { type Draw, type Page, PagePanel } from './page-panel.ts';
import { isRunning, spanView, tracePage } from './pages.ts';
import { type InspectorParts, storedTrace } from './parts.ts';
import type { TracesTree } from './tree.ts';

const VIEW_TYPES = {
  trace: 'groundwork.tracePanel',
  overview: 'groundwork.overviewPanel',
  comparison: 'groundwork.comparisonPanel',
};
const [OVERVIEW_TITLE, COMPARISON_TITLE] = ['Trace Overview', 'Compare Turns'];
const TITLE_LENGTH = 32;
const DAY_MS = 86_400_000;

/** How often the bars of a running turn grow. */
const TICK_MS = 500;

const GONE: Page = { title: 'Deleted Trace', messages: [{ type: 'gone' }] };

/** The inspector's three panels: a trace, the overview and a comparison. */
export class Panels implements vscode.Disposable {
  readonly #parts: InspectorParts;
  readonly #tree: TracesTree;
  readonly #panels: Readonly<Record<keyof typeof VIEW_TYPES, PagePanel>>;
  readonly #restorer: vscode.Disposable;
  #place: SavedPlace = { traceId: '' };
  #compared: readonly string[] = [];
  #days: number | undefined;
  #tick: NodeJS.Timeout | undefined;

  constructor(services: Services, parts: InspectorParts, tree: TracesTree) {
    this.#parts = parts;
    this.#tree = tree;
    const panel = (name: keyof typeof VIEW_TYPES): PagePanel =>
      new PagePanel(services, VIEW_TYPES[name], (it) => this.#receive(it, name));
    this.#panels = { trace: panel('trace'), overview: panel('overview'), comparison: panel('comparison') };
    this.#restorer = vscode.Disposable.from(
      this.#restore('trace', savedPlace, (place) => {
        this.#place = place;
        return (fresh) => this.#drawTrace(fresh);
      }),
      this.#restore('overview', savedOverview, ({ days }) => {
        this.#days = days;
        return () => this.#drawOverview();
      }),
      this.#restore('comparison', savedComparison, ({ before, after }) => {
        this.#compared = [before, after];
        return () => this.#drawComparison(before, after);
      }),
    );
  }

  showTrace(place: SavedPlace, preserveFocus: boolean): void {
    const { name } = storedTrace(this.#parts.traces, place.traceId);
    this.#place = place;
    this.#panels.trace.show(titleOf(name), (fresh) => this.#drawTrace(fresh), preserveFocus);
  }

  showOverview(): void {
    this.#panels.overview.show(OVERVIEW_TITLE, () => this.#drawOverview());
  }

  showComparison(before: string, after: string): void {
    this.#compared = [before, after];
    this.#panels.comparison.show(COMPARISON_TITLE, () => this.#drawComparison(before, after));
  }

  /** Redraws what shows a changed trace. */
  refresh(changed: (traceId: string) => boolean): void {
    if (changed(this.#place.traceId)) this.#panels.trace.refresh();
    if (this.#compared.some(changed)) this.#panels.comparison.refresh();
  }

  refreshOverview(): void {
    this.#panels.overview.refresh();
  }

  dispose(): void {
    clearTimeout(this.#tick);
    this.#restorer.dispose();
  }

  /** Brings a panel back after a reload, from what its page saved. */
  #restore<Saved>(
    name: keyof typeof VIEW_TYPES,
    schema: z.ZodMiniType<Saved>,
    resume: (saved: Saved) => Draw,
  ): vscode.Disposable {
    return vscode.window.registerWebviewPanelSerializer(VIEW_TYPES[name], {
      deserializeWebviewPanel: async (restored, state) => {
        const saved = validate(schema, state);
        if (saved.ok) this.#panels[name].adopt(restored, resume(saved.value));
        else restored.dispose();
      },
    });
  }

  #drawOverview(): Page {
    const [days, { text = '' }] = [this.#days, this.#tree.filter];
    const overview = overviewOf(this.#parts.traces, { text, since: days && Date.now() - days * DAY_MS });
    return { title: OVERVIEW_TITLE, messages: [{ type: 'overview', overview, days, filter: text }] };
  }

  #drawComparison(before: string, after: string): Page {
    const comparison = compareTurns(this.#parts.traces, before, after);
    return comparison ? { title: COMPARISON_TITLE, messages: [{ type: 'comparison', comparison }] } : GONE;
  }

  #drawTrace(fresh: boolean): Page {
    const { traces } = this.#parts;
    const { traceId, spanId } = this.#place;
    const page = tracePage(traces, traceId, Date.now(), this.#tree.filter);
    if (!page) return GONE;
    clearTimeout(this.#tick);
    if (isRunning(page.summary)) this.#tick = setTimeout(() => this.#panels.trace.refresh(), TICK_MS);
    const view = spanId && spanView(traces, traceId, spanId, folders());
    const selection = fresh ? { spanId: view ? spanId : undefined } : undefined;
    return { title: titleOf(page.summary.name), messages: [{ ...page, selection }, ...(view ? [view] : [])] };
  }

  #receive(message: FromTracePanel, from: keyof typeof VIEW_TYPES): unknown {
    const parts = this.#parts;
    switch (message.type) {
      case 'select': {
        if (message.traceId !== this.#place.traceId) return undefined;
        this.#place = message;
        const view = spanView(parts.traces, message.traceId, message.spanId, folders());
        return view && this.#panels.trace.post(view);
      }
      case 'range':
        this.#days = message.days;
        return this.refreshOverview();
      case 'feedback':
        return parts.traces.setFeedback(message.traceId, message.feedback);
      case 'command':
        return vscode.commands.executeCommand(`groundwork.${message.command}`, message.traceId);
      case 'filter':
        return vscode.commands.executeCommand('groundwork.filterTraces');
      case 'reveal':
        return this.#tree.reveal(message.traceId, message.spanId);
      case 'openRequest':
        return openRequest(parts, message.traceId, message.spanId);
      case 'openFile':
        return openFile(message);
      case 'openText':
        return openText(parts, from === 'trace' ? this.#place.traceId : undefined, message);
      case 'openProfile':
        return openProfile(parts, message.version);
      case 'diff':
        return diffTurns(parts, message.what, message.before, message.after);
    }
  }
}

function titleOf(name: string): string {
  return `Trace: ${oneLine(name, TITLE_LENGTH)}`;
}
