import { formatCount, formatDuration, formatTokens } from '../../../src/base/format.ts';
import type { ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';
import { describeSpending, type Figure, formatSpent } from '../../../src/models/usage.ts';

type Fact = [name: string, value: string];

/** The footer's line: "4 sources", "9.1k in, 82% cached", "$0.004", "1.2 s". */
export function summaryOf(turn: ShownTurn): string[] {
  const { sourceCount, answeredBy, citations, durationMs } = turn;
  return [
    answeredBy === 'search' ? formatCount(citations.length, 'passage') : formatCount(sourceCount, 'source'),
    ...(hasBill(turn) ? describeSpending(turn) : []),
    ...(durationMs === undefined ? [] : [formatDuration(durationMs)]),
  ];
}

/** The figures behind the footer's line, with the forecast beside what the server reported. */
export function factsOf(turn: ShownTurn): Fact[] {
  const { usage, forecast, citations } = turn;
  const fact = (name: string, figure: Figure): Fact => [name, formatSpent(turn, figure) ?? 'unknown'];
  const sent = citations.filter(({ state }) => state === 'sent').length;
  const checked: Fact[] =
    citations.length > 0 ? [['Citations found in what was sent', `${sent} of ${citations.length}`]] : [];
  if (!hasBill(turn)) return checked;
  return [
    fact('Input, reported', 'input'),
    ['Cache read, forecast', forecast ? formatTokens(forecast.tokens) : 'unknown'],
    fact('Cache read, reported', 'cacheRead'),
    ...(usage.cacheWrite ? [fact('Cache write, reported', 'cacheWrite')] : []),
    fact('Output, reported', 'output'),
    ...(usage.reasoning ? [fact('Of which reasoning', 'reasoning')] : []),
    fact('Cost', 'cost'),
    ...checked,
  ];
}

/** A turn that ends in search results or a reused answer may still have paid for a tool round or the helper model. */
function hasBill({ answeredBy, usage, cost }: ShownTurn): boolean {
  return answeredBy === 'model' || usage.input !== undefined || Boolean(cost);
}
