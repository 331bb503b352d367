import { formatCost, formatCount, formatDuration, formatTokens } from '../../../src/base/format.ts';
import type { ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';

/** The footer's line: "4 sources", "9.1k in, 82% cached", "$0.004", "1.2 s". What was not reported is never a zero. */
export function summaryOf({
  sourceCount,
  answeredBy,
  usage: { input, cacheRead },
  cost,
  citations,
  durationMs,
}: ShownTurn): string[] {
  const cached =
    input && cacheRead !== undefined ? `${Math.round((100 * cacheRead) / input)}% cached` : 'cache unknown';
  const bill = [
    input === undefined ? 'usage unknown' : `${formatTokens(input)} in, ${cached}`,
    cost === undefined ? 'cost unknown' : formatCost(cost),
  ];
  return [
    answeredBy === 'search' ? formatCount(citations.length, 'passage') : formatCount(sourceCount, 'source'),
    ...(answeredBy === 'model' ? bill : []),
    ...(durationMs === undefined ? [] : [formatDuration(durationMs)]),
  ];
}

/** The figures behind the footer's line, with the forecast beside what the server reported. */
export function factsOf({ answeredBy, usage, forecast, cost, citations }: ShownTurn): [name: string, value: string][] {
  const count = (tokens: number | undefined): string => (tokens === undefined ? 'unknown' : formatTokens(tokens));
  const ifReported = (name: string, tokens: number | undefined): [string, string][] =>
    tokens ? [[name, count(tokens)]] : [];
  const sent = citations.filter(({ state }) => state === 'sent').length;
  const checked: [string, string][] =
    citations.length > 0 ? [['Citations found in what was sent', `${sent} of ${citations.length}`]] : [];
  if (answeredBy !== 'model') return checked;
  return [
    ['Input, reported', count(usage.input)],
    ['Cache read, forecast', count(forecast?.tokens)],
    ['Cache read, reported', count(usage.cacheRead)],
    ...ifReported('Cache write, reported', usage.cacheWrite),
    ['Output, reported', count(usage.output)],
    ...ifReported('Of which reasoning', usage.reasoning),
    ['Cost', cost === undefined ? 'unknown' : formatCost(cost)],
    ...checked,
  ];
}
