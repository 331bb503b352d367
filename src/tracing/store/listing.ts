import type { SQLInputValue } from 'node:sqlite';
import type { Connection } from '../../storage/connection.ts';
import { OWN_SERVICE } from '../span-record.ts';
import type { Page, TraceFilter, TraceGroup, TraceSummary, Traces } from '../traces.ts';

/** Keeps the pattern well under SQLite's limit of 50,000 bytes. */
const MAX_FILTER_CHARACTERS = 1000;

const SELECT_SUMMARIES = `SELECT t.trace_id AS traceId, t.name, t.origin, g.service, t.status,
  t.started_at AS startedAt, t.duration_ms AS durationMs, t.span_count AS spanCount,
  g.conversation_id AS conversationId, t.profile_version AS profileVersion, t.totals, t.feedback
  FROM traces t CROSS JOIN groups g ON g.id = t.group_id`;

type SummaryRow = Omit<TraceSummary, 'conversationId' | 'profileVersion' | 'feedback' | 'usage'> &
  Record<'conversationId' | 'totals', string> &
  Record<'profileVersion' | 'feedback', string | null>;

// `places` are row ids. They are written into the SQL, where the planner can see that one place needs no sorting.

export function listGroups(connection: Connection, places: number[], filter: TraceFilter, page: Page): TraceGroup[] {
  const { sql, values } = conditionsOf(filter);
  // A conversation has a row for each set of folders that it went on in. The newest stands for all.
  const sameGroup = `g.conversation_id = shown.conversation_id AND g.service = shown.service AND g.place IN (${places})`;
  const matching = `AND EXISTS (SELECT 1 FROM groups g CROSS JOIN traces t ON t.group_id = g.id WHERE ${sameGroup} ${sql})`;
  const rows = connection.all<{ service: string; conversationId: string; title: string | null; lastAt: number }>(
    `SELECT service, conversation_id AS conversationId, title, last_at AS lastAt FROM groups shown
     WHERE place IN (${places})
       AND NOT EXISTS (SELECT 1 FROM groups g WHERE ${sameGroup} AND (g.last_at, g.id) > (shown.last_at, shown.id))
       ${sql && matching}
     ORDER BY last_at DESC, id DESC LIMIT ? OFFSET ?`,
    ...values,
    page.limit,
    page.offset ?? 0,
  );
  return rows.map(({ service, conversationId, title, lastAt }) => ({
    id: JSON.stringify([conversationId, service]),
    service,
    lastAt,
    ...(conversationId && { conversationId }),
    ...(conversationId && service === OWN_SERVICE && { title: title ?? `Conversation ${conversationId.slice(0, 8)}` }),
  }));
}

export function listTraces(
  connection: Connection,
  places: number[],
  filter: TraceFilter & { readonly groupId?: string },
  page: Page,
): TraceSummary[] {
  const { sql, values } = conditionsOf(filter);
  const scope =
    filter.groupId === undefined
      ? `t.place IN (${places})`
      : `t.group_id IN (SELECT id FROM groups WHERE conversation_id = ? AND service = ? AND place IN (${places}))`;
  const rows = connection.all<SummaryRow>(
    `${SELECT_SUMMARIES} WHERE ${scope} ${sql} ORDER BY t.started_at DESC, t.id DESC LIMIT ? OFFSET ?`,
    ...JSON.parse(filter.groupId ?? '[]'),
    ...values,
    page.limit,
    page.offset ?? 0,
  );
  return rows.map(summaryOf);
}

export function findSummary(connection: Connection, traceId: string): TraceSummary | undefined {
  const row = connection.get<SummaryRow>(`${SELECT_SUMMARIES} WHERE t.trace_id = ?`, traceId);
  return row && summaryOf(row);
}

export function listFacets(connection: Connection, places: number[]): ReturnType<Traces['facets']> {
  const valuesOf = (list: string): string[] =>
    connection
      .all<{ value: string }>(
        `SELECT DISTINCT value FROM (SELECT DISTINCT ${list} AS list FROM traces WHERE place IN (${places})),
         json_each(list) ORDER BY value`,
      )
      .map(({ value }) => value);
  return { models: valuesOf('models'), tags: valuesOf("feedback -> 'tags'") };
}

export function listProfiles(connection: Connection, places: number[]): ReturnType<Traces['profiles']> {
  const rows = connection.all<ReturnType<Traces['profiles']>[number]>(
    `SELECT version, text, first_seen_at AS firstSeenAt FROM profiles
     WHERE EXISTS (SELECT 1 FROM traces WHERE profile_version = version AND place IN (${places}))
     ORDER BY first_seen_at DESC, rowid DESC`,
  );
  return rows.map((row) => ({ ...row }));
}

function summaryOf({ conversationId, profileVersion, totals, feedback, ...row }: SummaryRow): TraceSummary {
  return {
    ...row,
    ...(conversationId && { conversationId }),
    ...(profileVersion && { profileVersion }),
    ...JSON.parse(totals),
    feedback: feedback === null ? { tags: [] } : JSON.parse(feedback),
  };
}

/** Conditions on a trace `t` in its group `g`, each starting with AND. */
function conditionsOf(filter: TraceFilter): { sql: string; values: SQLInputValue[] } {
  const text = filter.text?.trim();
  const searched = `concat_ws(char(10), t.name, t.span_names, g.title, t.feedback ->> 'note', t.feedback ->> 'tags',
    t.models, g.service, iif(?, t.trace_id || char(10) || g.conversation_id, NULL))`;
  const conditions: [string, ...(SQLInputValue | undefined)[]][] = [
    ['t.status = ?', filter.status],
    ['t.started_at >= ?', filter.since],
    ['t.duration_ms >= ?', filter.minDurationMs],
    ["t.feedback ->> 'thumb' = ?", filter.thumb],
    ["t.feedback ->> 'rating' >= ?", filter.minRating],
    ["? IN (SELECT value FROM json_each(t.feedback, '$.tags'))", filter.tag],
    ['? IN (SELECT value FROM json_each(t.models))', filter.model],
    // A short text such as "404" would match random ids.
    [`${searched} GLOB ?`, Number((text?.length ?? 0) >= 8), text ? patternOf(text) : undefined],
  ];
  const used = conditions.filter((condition) => !condition.includes(undefined));
  return {
    sql: used.map(([sql]) => `AND ${sql}`).join(' '),
    values: used.flatMap(([, ...values]) => values as SQLInputValue[]),
  };
}

/** Matches the text anywhere, literally, in either case. LIKE would ignore case only in ASCII. */
function patternOf(text: string): string {
  const parts = [...text.replaceAll('\0', ' ')].slice(0, MAX_FILTER_CHARACTERS).map((character) => {
    const cases = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    const forms = [...cases].filter((form) => form.length === character.length);
    return forms.length > 1 || '*?['.includes(character) ? `[${forms.join('')}]` : character;
  });
  return `*${parts.join('')}*`;
}
