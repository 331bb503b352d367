import { listAt, numberAt, textAt, valueAt } from '../json.ts';

/** What an error body or error event says, in whichever of the many shapes it came. */
export interface Complaint {
  readonly message: string;
  /** Its code, type and status words and the quotas that it names, joined. */
  readonly labels: string;
  /** The request field that it blames. */
  readonly parameter: string;
  /** The HTTP status that an error inside a stream stands for. */
  readonly status?: number;
  readonly contextWindow?: number;
  readonly retryAfterMilliseconds?: number;
}

/** The ways in which servers name their window in an overflow error. */
const WINDOW_PATTERNS = [
  /(?:context|prompt|model) (?:length|size|window|limit)(?: is| of)?(?: only)?:? \(?(\d[\d,]*)(?![\d,]* \+)/i,
  /> (\d[\d,]*)/,
  /tokens allowed \(?(\d[\d,]*)/i,
  /(\d[\d,]*) maximum context length/i,
  /n_ctx: ?(\d+)/,
];

/** A smaller number is more likely a misreading than a window. */
const SMALLEST_WINDOW = 256;

/** `body` is parsed JSON, or the text itself where it was not JSON. */
export function readComplaint(body: unknown): Complaint {
  // Gemini wraps its errors in a list.
  const outer = Array.isArray(body) ? body[0] : body;
  const error = valueAt(outer, 'error') ?? outer;
  // OpenRouter passes on the upstream server's own words beside a summary.
  const message = [messageIn(error), textAt(error, 'metadata', 'raw')].filter(Boolean).join(': ');
  const statuses = ['status_code', 'code', 'status'].map((field) => numberAt(error, field));
  const details = listAt(error, 'details');
  const quotas = details.flatMap((detail) => listAt(detail, 'violations')).map((quota) => textAt(quota, 'quotaId'));
  const delays = details.map((detail) => Number.parseFloat(textAt(detail, 'retryDelay')) * 1000);
  return {
    message,
    labels: [...['code', 'type', 'status'].map((field) => textAt(error, field)), ...quotas].join(' '),
    parameter: textAt(error, 'param'),
    status: statuses.find((status) => status !== undefined && status >= 400 && status < 600),
    contextWindow: [numberAt(error, 'n_ctx'), ...WINDOW_PATTERNS.map((pattern) => numberIn(message, pattern))].find(
      (window) => window !== undefined && window >= SMALLEST_WINDOW,
    ),
    retryAfterMilliseconds: delays.find((delay) => delay >= 0),
  };
}

function messageIn(error: unknown): string {
  if (typeof error === 'string') return error;
  // Servers built on Pydantic list the fields that failed, each with its input, which is left out.
  const fields = [...listAt(error, 'detail'), ...listAt(error, 'message', 'detail')].map((field) => {
    const path = listAt(field, 'loc').filter((step) => typeof step === 'string');
    return `${path.join('.')}: ${textAt(field, 'msg')}`;
  });
  return textAt(error, 'message') || textAt(error, 'detail') || fields.join('; ');
}

function numberIn(message: string, pattern: RegExp): number | undefined {
  const digits = pattern.exec(message)?.[1];
  return digits === undefined ? undefined : Number(digits.replaceAll(',', ''));
}

/** Reads `Retry-After`, in seconds or as a date, and OpenAI's more exact `retry-after-ms`. */
export function retryAfterOf(headers: Headers, now: number): number | undefined {
  const exact = Number.parseFloat(headers.get('retry-after-ms') ?? '');
  if (exact >= 0) return exact;
  const value = headers.get('retry-after') ?? '';
  const wait = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
