import * as vscode from 'vscode';
import { validate } from '../../../base/validation.ts';
import { compareTurns } from '../../../tracing/inspect/comparison.ts';
import { describeFilter, oneLine } from '../../../tracing/inspect/labels.ts';
import { overviewOf } from '../../../tracing/inspect/overview.ts';
import { type FromTracePanel, type SavedPlace, savedPlace } from '../protocol/trace.ts';
import type { Services } from '../services.ts';
import { diffTurns, folders, openFile, openProfile, openRequest, openText } from './documents.ts';
import { type Page, PagePanel } from './page-panel.ts';
import { isRunning, spanView, tracePage } from './pages.ts';
import { type InspectorParts, storedTrace } from './parts.ts';
import type { TracesTree } from './tree.ts';

const TRACE_PANEL = 'groundwork.tracePanel';
const TITLE_LENGTH = 32;
const DAY_MS = 86_400_000;

/** How often the bars of a running turn grow. */
const TICK_MS = 500;

const GONE: Page = { title: 'Deleted Trace', messages: [{ type: 'gone' }] };

/** The inspector's three panels: a trace, the overview and a comparison. */
export class Panels implements vscode.Disposable {
  readonly #parts: InspectorParts;
  readonly #tree: TracesTree;
  readonly #panels: Readonly<Record<'trace' | 'overview' | 'comparison', PagePanel>>;
  readonly #restorer: vscode.Disposable;
  #place: SavedPlace = { traceId: '' };
  #compared: readonly string[] = [];
  #days: number | undefined;
  #tick: NodeJS.Timeout | undefined;

  constructor(services: Services, parts: InspectorParts, tree: TracesTree) {
    this.#parts = parts;
    this.#tree = tree;
    const panel = (viewType: string): PagePanel => new PagePanel(services, viewType, (it) => this.#receive(it));
    this.#panels = {
      trace: panel(TRACE_PANEL),
      overview: panel('groundwork.overviewPanel'),
      comparison: panel('groundwork.comparisonPanel'),
    };
    this.#restorer = vscode.window.registerWebviewPanelSerializer(TRACE_PANEL, {
      deserializeWebviewPanel: async (restored, state) => {
        const place = validate(savedPlace, state);
        if (!place.ok) return void restored.dispose();
        this.#place = place.value;
        this.#panels.trace.adopt(restored, (fresh) => this.#drawTrace(fresh));
      },
    });
  }

  showTrace(place: SavedPlace, preserveFocus: boolean): void {
    const { name } = storedTrace(this.#parts.traces, place.traceId);
    this.#place = place;
    this.#panels.trace.show(titleOf(name), (fresh) => this.#drawTrace(fresh), preserveFocus);
  }

  showOverview(): void {
    const title = 'Trace Overview';
    this.#panels.overview.show(title, () => {
      const [days, { filter }] = [this.#days, this.#tree];
      const overview = overviewOf(this.#parts.traces, { ...filter, since: days && Date.now() - days * DAY_MS });
      return { title, messages: [{ type: 'overview', overview, days, filter: describeFilter(filter) }] };
    });
  }

  showComparison(before: string, after: string): void {
    const title = 'Compare Turns';
    this.#compared = [before, after];
    this.#panels.comparison.show(title, () => {
      const comparison = compareTurns(this.#parts.traces, before, after);
      return comparison ? { title, messages: [{ type: 'comparison', comparison }] } : GONE;
    });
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

  #drawTrace(fresh: boolean): Page {
    const { traces } = this.#parts;
    const { traceId, spanId } = this.#place;
    const page = tracePage(traces, traceId, Date.now());
    if (!page) return GONE;
    clearTimeout(this.#tick);
    if (isRunning(page.summary)) this.#tick = setTimeout(() => this.#panels.trace.refresh(), TICK_MS);
    const view = spanId && spanView(traces, traceId, spanId, folders());
    const selection = fresh ? { spanId: view ? spanId : undefined } : undefined;
    return { title: titleOf(page.summary.name), messages: [{ ...page, selection }, ...(view ? [view] : [])] };
  }

  #receive(message: FromTracePanel): unknown {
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
        return openText(parts, message);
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
