import type { Connection } from '../../storage/connection.ts';
import { factsOf, kindOf, type SpanFacts, statusOf } from '../dialects/read/facts.ts';
import type { SpanKind, Status } from '../span.ts';
import { millisecondsOf, type Producer, type SpanRecord } from '../span-record.ts';
import { chunksOf, loadBody, type StoredBody, storeBody } from './content/bodies.ts';
import type { ChunkWriter } from './content/chunk-writer.ts';
import { chunkReader } from './content/packs.ts';

/**
 * The length from which an attribute is stored by hash. A turn repeats even its short texts, such as the answer, and
 * has few spans; an application may send thousands a second.
 */
const LONG_TEXT = { live: 512, foreign: 2048 };

/** A span without its body. */
export interface SpanHead {
  readonly spanId: string;
  readonly parentId?: string;
  readonly name: string;
  readonly kind: SpanKind;
  readonly status: Status;
  readonly startedAt: number;
  readonly durationMs: number;
  readonly facts: SpanFacts;
}

export interface NewSpan {
  readonly head: SpanHead;
  readonly record: SpanRecord;
}

/** `live`: this process is recording the span. One that arrives unfinished from elsewhere is not running here. */
export function headOf(record: SpanRecord, live: boolean): SpanHead {
  const status = statusOf(record);
  return {
    spanId: record.spanId,
    parentId: record.parentId,
    name: record.name,
    kind: kindOf(record),
    status: status === 'pending' && !live ? 'aborted' : status,
    startedAt: millisecondsOf(record.start),
    durationMs: Math.max(0, millisecondsOf(record.end - record.start)),
    facts: factsOf(record),
  };
}

/** Returns a function that inserts a span into the trace with the given row id. */
export function spanInserter(
  connection: Connection,
  writer: ChunkWriter,
  live: boolean,
): (trace: number, span: NewSpan) => void {
  const insert = connection.prepare('INSERT INTO spans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)');
  const producers = new Map<Producer, number>();
  function keepProducer(producer: Producer): number {
    const known = producers.get(producer);
    if (known !== undefined) writer.count(known, 1);
    const id = known ?? writer.keep(Buffer.from(JSON.stringify(producer)));
    producers.set(producer, id);
    return id;
  }
  return (trace, { head, record }) => {
    const { body, parts } = storeBody(writer, record.body, live ? LONG_TEXT.live : LONG_TEXT.foreign);
    insert.run(
      trace,
      head.spanId,
      head.parentId ?? null,
      head.name,
      head.kind,
      head.status,
      record.start,
      record.end,
      JSON.stringify(head.facts),
      keepProducer(record.producer),
      parts,
      body,
    );
  };
}

/** A span seen again replaces the stored one only when it has got further. */
export function isNews(connection: Connection, trace: number, { spanId, end }: SpanRecord, live: boolean): boolean {
  const sql = "SELECT 1 FROM spans WHERE trace = ? AND span_id = ? AND iif(?, status <> 'pending', end_ns >= ?)";
  return !connection.get(sql, trace, spanId, Number(live), end);
}

type Content = StoredBody & { readonly producer: number };

/** Deletes one span of a trace, or all of them. */
export function deleteSpans(connection: Connection, writer: ChunkWriter, trace: number, spanId?: string): void {
  const [where, values] = selection(trace, spanId);
  for (const row of connection.all<Omit<Content, 'body'>>(
    `DELETE FROM spans WHERE ${where} RETURNING producer, parts`,
    ...values,
  )) {
    for (const id of [row.producer, ...chunksOf(row)]) writer.count(id, -1);
  }
}

/** By start time. */
export function readHeads(connection: Connection, trace: number, spanId?: string): SpanHead[] {
  const [where, values] = selection(trace, spanId);
  // One JSON text for all rows is several times faster than an object built by the driver for each.
  const row = connection.get<{ heads: string }>(
    `SELECT json_group_array(json_array(span_id, parent_id, name, kind, status, CAST(start_ns AS TEXT),
       max(0, end_ns - start_ns), json(facts)) ORDER BY start_ns, end_ns DESC, span_id) AS heads
     FROM spans WHERE ${where}`,
    ...values,
  );
  type Columns = [string, string | null, string, SpanKind, Status, string, number, SpanFacts];
  return (JSON.parse(row?.heads ?? '[]') as Columns[]).map(
    ([id, parent, name, kind, status, start, length, facts]) => ({
      spanId: id,
      parentId: parent ?? undefined,
      name,
      kind,
      status,
      startedAt: millisecondsOf(start),
      durationMs: length / 1e6,
      facts,
    }),
  );
}

/** By start time. */
export function readRecords(
  connection: Connection,
  { id, traceId }: { readonly id: number; readonly traceId: string },
  spanId?: string,
): SpanRecord[] {
  type Row = Content & Record<'spanId' | 'name' | 'start' | 'end', string> & { parentId: string | null };
  const [where, values] = selection(id, spanId);
  const rows = connection.all<Row>(
    `SELECT span_id AS spanId, parent_id AS parentId, name, CAST(start_ns AS TEXT) AS start,
       CAST(end_ns AS TEXT) AS "end", producer, parts, body
     FROM spans WHERE ${where} ORDER BY start_ns, end_ns DESC, span_id`,
    ...values,
  );
  const textOf = chunkReader(connection);
  const producers = new Map<number, Producer>();
  return rows.map((row) => {
    const producer: Producer = producers.get(row.producer) ?? JSON.parse(textOf([row.producer]));
    producers.set(row.producer, producer);
    return {
      traceId,
      spanId: row.spanId,
      parentId: row.parentId ?? undefined,
      name: row.name,
      start: BigInt(row.start),
      end: BigInt(row.end),
      body: loadBody(row, textOf),
      producer,
    };
  });
}

function selection(trace: number, spanId: string | undefined): [string, (number | string)[]] {
  return spanId === undefined ? ['trace = ?', [trace]] : ['trace = ? AND span_id = ?', [trace, spanId]];
}
