import type { Connection } from '../../../storage/connection.ts';
import type { Facets } from '../../filter/complete.ts';
import type { Label } from '../../filter/parse.ts';
import { nextSpans } from '../span-rows.ts';
import { labelsOf } from './span-texts.ts';

/** The filter box waits for its completions, so they come from as many of the newest traces as this allows. */
const READ_MS = 100;
const MIN_TRACES = 10;
const MAX_TRACES = 500;

/** Every model and tag, and the other values of the newest traces. The most used come first. */
export function listFacets(connection: Connection, places: number[]): Facets {
  const everywhere = (key: string, list: string): Label[] =>
    connection.all<Label>(
      `SELECT DISTINCT ? AS key, value FROM (SELECT DISTINCT ${list} AS list FROM traces WHERE place IN (${places})),
       json_each(list) ORDER BY value`,
      key,
    );
  const labels = [everywhere('model', 'models'), everywhere('tag', "feedback -> 'tags'")];
  const newest = connection.all<{ id: number; traceId: string }>(
    `SELECT id, trace_id AS traceId FROM traces WHERE place IN (${places}) ORDER BY started_at DESC LIMIT ${MAX_TRACES}`,
  );
  const deadline = performance.now() + READ_MS;
  for (const [read, trace] of newest.entries()) {
    if (read >= MIN_TRACES && performance.now() > deadline) break;
    for (const record of nextSpans(connection, trace, 0).values()) labels.push(labelsOf(record));
  }
  const byKey = Map.groupBy(labels.flat(), ({ key }) => key);
  return new Map([...byKey].map(([key, all]) => [key, mostUsedFirst(all)]));
}

function mostUsedFirst(labels: readonly Label[]): string[] {
  const uses = [...Map.groupBy(labels, ({ value }) => value)];
  return uses.sort(([, a], [, b]) => b.length - a.length).map(([value]) => value);
}
