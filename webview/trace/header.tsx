import type { VNode } from 'preact';
import { formatCost, formatCount, formatDuration, formatTokens } from '../../src/base/format.ts';
import type { TraceCommand } from '../../src/hosts/vscode/protocol/trace.ts';
import { formatMoment, oneLine, orUnknown, shortVersion, totalTokens } from '../../src/tracing/inspect/labels.ts';
import type { TraceSummary } from '../../src/tracing/traces.ts';
import { IconButton } from '../ui/icon.tsx';
import { FeedbackBar } from './feedback.tsx';
import { cachedText, Figures, Link, StatusMark } from './figures.tsx';
import { host } from './host.ts';

export function Header({ summary, spanId }: { readonly summary: TraceSummary; readonly spanId?: string }): VNode {
  const { traceId, name, origin, usage, cost, model, profileVersion: version, replayOf } = summary;
  const run =
    (command: TraceCommand, on = traceId) =>
    (): void =>
      host.post({ type: 'command', command, traceId: on });
  const isTurn = origin === 'turn';
  const usedModel = model !== undefined || totalTokens(usage) !== undefined;
  return (
    <header class="trace-header">
      <div class="title-row">
        <h1 title={oneLine(name, 1000)}>{oneLine(name) || 'Unnamed trace'}</h1>
        <div class="actions">
          {isTurn && <IconButton icon="comment-discussion" label="Show in Chat" onClick={run('showTurnInChat')} />}
          <IconButton
            icon="list-tree"
            label="Show in Traces"
            onClick={() => host.post({ type: 'reveal', traceId, spanId })}
          />
          <IconButton icon="question" label="Ask About This Trace" onClick={run('askAboutTrace')} />
          <IconButton icon="git-compare" label="Compare With…" onClick={run('compareTraces')} />
          {isTurn && usedModel && (
            <IconButton icon="refresh" label="Replay on Another Model…" onClick={run('replayTrace')} />
          )}
        </div>
      </div>
      <div class="byline muted">
        <StatusMark status={summary.status} />
        <span>{formatMoment(summary.startedAt)}</span>
        {!isTurn && <span>{oneLine(summary.service, 60)}</span>}
        {model && <span>{oneLine(model, 60)}</span>}
        <span>{formatCount(summary.spanCount, 'span')}</span>
        {version && (
          <Link onClick={() => host.post({ type: 'openProfile', version })}>profile {shortVersion(version)}</Link>
        )}
        {replayOf && <Link onClick={run('openTrace', replayOf)}>replay of an earlier turn</Link>}
      </div>
      <FeedbackBar traceId={traceId} stored={summary.feedback}>
        <Figures
          figures={[
            ['Duration', formatDuration(summary.durationMs)],
            ['Tokens in', usedModel && orUnknown(usage.input, formatTokens)],
            ['Cached', usedModel && cachedText(usage)],
            ['Tokens out', usedModel && orUnknown(usage.output, formatTokens)],
            ['Cost', (usedModel || cost !== undefined) && orUnknown(cost, formatCost)],
          ]}
        />
      </FeedbackBar>
    </header>
  );
}
