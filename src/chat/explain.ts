import { asSentence } from '../base/format.ts';
import { isRefusal } from '../documents/document.ts';
import { matcherOf } from '../workspace/contexts/matcher.ts';
import { scopeOf, searchable } from '../workspace/contexts/scope.ts';
import type { TurnDependencies } from './dependencies.ts';
import type { Asked } from './steps/gather/gather.ts';

/** How far down the ranking to look for the file. */
const RANKS_SEARCHED = 200;

/** Whether the conversation's last turn sent a file, and if not, which rule, context, cap or rank kept it out. */
export async function explainFile(
  dependencies: TurnDependencies,
  { choices, past }: Asked,
  file: string,
): Promise<string> {
  const { workspace, corpus, store } = dependencies;
  await workspace.sync();
  const last = past.at(-1);
  const row = last && store.ledger(last.traceId).find((each) => each.file === file);
  if (row && row.outcome !== 'omitted') {
    const form = { whole: 'whole', excerpt: 'as an excerpt', summary: 'as a summary' }[row.outcome];
    return `${row.path} was in the last turn's prompt, ${form}. ${row.reason}`;
  }

  const reading = await corpus.read(file);
  const { path } = reading;
  if (isRefusal(reading)) return `${path} is never sent. ${asSentence(reading.reason)}`;
  const scope = scopeOf(workspace, choices);
  if (scope.excluded.includes(file))
    return `${path} is not sent: you took it out of this conversation. Include it again from the ledger.`;
  if (scope.pins.some((pin) => pin.file === file) && !row) return `${path} is pinned, so the next turn will send it.`;
  const skipped = await corpus.whySkipped(file);
  if (skipped && !scope.files.includes(file)) return `${path} is not searched. ${asSentence(skipped.reason)}`;
  if (row) return `${path} was not sent with the last turn. ${row.reason}`;
  if (!scope.allows(file)) {
    const names = workspace
      .contexts()
      .filter((context) => matcherOf(context)(file))
      .map(({ name }) => `"${name}"`);
    return names.length > 0
      ? `${path} is not sent: it is in ${names.join(' and ')}, which this conversation has not made active.`
      : `${path} is not sent: no context holds it.`;
  }
  const context = `"${scope.contextOf(file)?.name}"`;
  if (!last) return `Nothing has been asked yet. ${path} is in the active context ${context}, so it can be sent.`;

  const earlierQuestions = past.slice(0, -1).map(({ question }) => question);
  const { hits } = await corpus.search({
    ...searchable(scope),
    query: last.question,
    earlierQuestions,
    limit: RANKS_SEARCHED,
  });
  const rank = hits.findIndex((hit) => hit.file === file) + 1;
  const standing =
    rank > 0
      ? `its best passage ranks ${rank} for that question`
      : hits.length < RANKS_SEARCHED
        ? 'no passage of it matches that question'
        : `no passage of it is among the best ${RANKS_SEARCHED} for that question`;
  return `${path} was not sent with the last turn. It is in ${context}, and ${standing}. Pin it, or add it with @, to send it.`;
}
