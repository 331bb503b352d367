import type { VNode } from 'preact';
import { atLeast, formatCost, formatDuration } from '../../src/base/format.ts';
import type { Figure } from '../../src/models/usage.ts';
import type { LedgerLine } from '../../src/tracing/dialects/read/passages.ts';
import type { ComparedTurn, Comparison, SourceChange } from '../../src/tracing/inspect/comparison.ts';
import {
  formatExact,
  formatMoment,
  joined,
  oneLine,
  orUnknown,
  shortVersion,
} from '../../src/tracing/inspect/labels.ts';
import { Icon } from '../ui/icon.tsx';
import { Button } from '../ui/toolkit.tsx';
import { Link, StatusMark } from './controls/figures.tsx';
import { Table } from './controls/table.tsx';
import { LongText } from './details/long-text.tsx';
import { host } from './host.ts';
import './comparison.css';

type Measure = readonly [
  name: string,
  read: (turn: ComparedTurn) => number | undefined,
  format: (value: number) => string,
  spent?: Figure,
];

const MEASURES: readonly Measure[] = [
  ['Duration', ({ figures }) => figures.durationMs, formatDuration],
  ['First token', ({ figures }) => figures.firstTokenMs, formatDuration],
  ['Tokens in', ({ figures }) => figures.usage?.input, formatExact, 'input'],
  ['Cached', ({ figures }) => figures.usage?.cacheRead, formatExact, 'cacheRead'],
  ['Tokens out', ({ figures }) => figures.usage?.output, formatExact, 'output'],
  ['Cost', ({ figures }) => figures.cost, formatCost, 'cost'],
];

const CHANGE_ICONS = { added: 'diff-added', dropped: 'diff-removed', changed: 'diff-modified', same: 'blank' };
const ANSWER_LINES = 30;

function isLowerBound([, , , spent]: Measure, { figures }: ComparedTurn): boolean {
  return figures.partial?.some((figure) => figure === spent) ?? false;
}

function amount(measure: Measure, turn: ComparedTurn): string {
  const [, read, format] = measure;
  return orUnknown(read(turn), (value) => atLeast(format(value), isLowerBound(measure, turn)));
}

function difference(measure: Measure, { before, after }: Comparison): string {
  const [, read, format] = measure;
  const [a, b] = [read(before), read(after)];
  if (a === undefined || b === undefined || isLowerBound(measure, before) || isLowerBound(measure, after))
    return 'unknown';
  return a === b ? 'same' : `${b > a ? '+' : '−'}${format(Math.abs(b - a))}`;
}

function sentAs(row: LedgerLine | undefined): string {
  if (!row) return 'not sent';
  return oneLine(joined(row.outcome, row.lines, row.tokens !== undefined && `${formatExact(row.tokens)} tokens`));
}

function Side({
  name,
  turn: { summary, answer, error },
}: {
  readonly name: string;
  readonly turn: ComparedTurn;
}): VNode {
  const { traceId, status, model, profileVersion, replayOf } = summary;
  return (
    <section class="card side" aria-label={name}>
      <div class="side-head">
        <h2>
          <span class="muted">{replayOf ? `${name} (replay)` : name}</span>{' '}
          <Link onClick={() => host.post({ type: 'command', command: 'openTrace', traceId })}>
            {oneLine(summary.name) || 'Unnamed trace'}
          </Link>
        </h2>
        <div class="byline muted">
          <StatusMark status={status} />
          <span>{formatMoment(summary.startedAt)}</span>
          {model && <span>{oneLine(model, 60)}</span>}
          {profileVersion && <span>profile {shortVersion(profileVersion)}</span>}
        </div>
      </div>
      <div class="card-body">
        {error && (
          <div class="card card-body error">
            <LongText text={error} title="Error" />
          </div>
        )}
        {answer && <LongText text={answer} title="Answer" look="markdown" lines={ANSWER_LINES} />}
        {!answer && !error && (
          <p class="muted">{status === 'pending' ? 'Waiting for the answer…' : 'No answer was recorded.'}</p>
        )}
      </div>
    </section>
  );
}

function Sources({ changes }: { readonly changes?: readonly SourceChange[] }): VNode {
  if (!changes) return <p class="muted">Unknown: one of the traces does not record its sources.</p>;
  const counts = [...Map.groupBy(changes, ({ change }) => change)].map(([change, rows]) => `${rows.length} ${change}`);
  const drawSource = ({ change, path }: SourceChange): VNode => (
    <span class={`source-change ${change}`}>
      <Icon name={CHANGE_ICONS[change]} label={change} /> {oneLine(path)}
    </span>
  );
  return (
    <>
      <p class="muted">{joined(...counts) || 'Neither turn sent a source.'}</p>
      {changes.length > 0 && (
        <Table
          label="Sources"
          rows={changes}
          columns={[
            { name: 'Source', cell: drawSource },
            { name: 'Before', words: true, cell: ({ before }) => sentAs(before) },
            { name: 'After', words: true, cell: ({ after }) => sentAs(after) },
          ]}
        />
      )}
    </>
  );
}

export function ComparisonView({ comparison }: { readonly comparison: Comparison }): VNode {
  const { before, after, prompts } = comparison;
  const [a, b] = [before.summary, after.summary];
  const diff = (what: 'prompt' | 'answer' | 'profile') => (): void =>
    host.post({ type: 'diff', what, before: a.traceId, after: b.traceId });
  return (
    <main class="sheet comparison">
      <div class="title-row">
        <h1>Compare Turns</h1>
        <div class="actions">
          {prompts === 'same' && <span class="muted">The prompts are the same.</span>}
          {prompts === 'unknown' && <span class="muted">One of the traces holds no prompt.</span>}
          {prompts === 'different' && <Button onClick={diff('prompt')}>Diff Prompts</Button>}
          {before.answer && after.answer && (
            <Button secondary onClick={diff('answer')}>
              Diff Answers
            </Button>
          )}
          {a.profileVersion && b.profileVersion && a.profileVersion !== b.profileVersion && (
            <Button secondary onClick={diff('profile')}>
              Diff Profiles
            </Button>
          )}
        </div>
      </div>
      <div class="sides">
        <Side name="Before" turn={before} />
        <Side name="After" turn={after} />
      </div>
      <h2>{comparison.figuresOf === 'request' ? 'Usage of the replayed request' : 'Usage'}</h2>
      <Table
        label="Usage"
        rows={MEASURES}
        columns={[
          { name: 'Measure', cell: ([name]) => name },
          { name: 'Before', cell: (measure) => amount(measure, before) },
          { name: 'After', cell: (measure) => amount(measure, after) },
          { name: 'Change', cell: (measure) => difference(measure, comparison) },
        ]}
      />
      <h2>Sources</h2>
      <Sources changes={comparison.sources} />
    </main>
  );
}
