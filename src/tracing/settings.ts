import * as z from 'zod/mini';
import { validate } from '../base/validation.ts';

/** About 200,000 spans with their messages. The file is held in memory while it is read. */
export const MAX_IMPORT_MEGABYTES = 256;

export type RecordingLevel = 'full' | 'no-content' | 'off';

/** An OTLP/HTTP collector. */
export interface Destination {
  readonly url: string;
  readonly includeContent?: boolean;
}

/** The `groundwork.traces.*` settings. */
export interface TraceSettings {
  readonly recording: RecordingLevel;
  readonly maxMegabytes: number;
  readonly maxDays: number;
  readonly destinations: readonly Destination[];
  readonly sampleRate: number;
  readonly slowSeconds: number;
  readonly sendTraceparent: boolean;
}

export const DEFAULT_TRACE_SETTINGS: TraceSettings = {
  recording: 'full',
  maxMegabytes: 500,
  maxDays: 90,
  destinations: [],
  sampleRate: 1,
  slowSeconds: 30,
  sendTraceparent: false,
};

/** Reads settings that the user may have mistyped. A mistake never records, sends or deletes more. */
export function traceSettingsOf(read: (name: keyof TraceSettings) => unknown): TraceSettings {
  function setting<T>(name: keyof TraceSettings, schema: z.ZodMiniType<T>, mistyped: T): T {
    const checked = validate(schema, read(name) ?? DEFAULT_TRACE_SETTINGS[name]);
    return checked.ok ? checked.value : mistyped;
  }
  const destination = z.object({ url: z.string(), includeContent: z.catch(z.optional(z.boolean()), false) });
  return {
    recording: setting('recording', z.enum(['full', 'no-content', 'off']), 'no-content'),
    maxMegabytes: setting('maxMegabytes', z.number().check(z.positive()), Infinity),
    maxDays: setting('maxDays', z.number().check(z.positive()), Infinity),
    destinations: setting('destinations', z.array(z.unknown()), []).flatMap((entry) => {
      const checked = validate(destination, entry);
      return checked.ok ? [checked.value] : [];
    }),
    sampleRate: setting('sampleRate', z.number(), 0),
    slowSeconds: setting('slowSeconds', z.number(), DEFAULT_TRACE_SETTINGS.slowSeconds),
    sendTraceparent: setting('sendTraceparent', z.boolean(), false),
  };
}
