import type { OptionalParameters } from '../wire/parameters.ts';
import { ModelError, type ModelErrorKind } from './model-error.ts';
import type { Complaint } from './server-complaint.ts';

/** What is known of the request that failed. */
export interface FailedRequest {
  readonly host: string;
  readonly hasKey: boolean;
  /** Hides the key in text that the server wrote. */
  readonly mask: (text: string) => string;
  readonly model?: string;
  readonly hasTools?: boolean;
  readonly parameters?: OptionalParameters;
}

const NO_CREDIT =
  /insufficient[_ ](quota|balance|credit|funds)|credit[_ ]balance|(usage|spend)_limit_exceeded|billing_error/i;
const OVERFLOW =
  /context_length_exceeded|exceed_context_size|request_too_large|maximum (context|prompt|model) length|prompt (is )?too long|input token count.*exceeds|(longer|greater) than the context length|exceeds? (the )?(available )?context (size|window|length|limit)|reduce the length|too large for model|context (length|size|window) (has been )?exceeded|context length of only|exceeds token limit/i;
const BAD_KEY =
  /authentication_error|invalid.api.key|api.key.(is.)?(not valid|invalid|expired)|valid api key|incorrect api key/i;
const UNKNOWN_MODEL =
  /model_not_found|DeploymentNotFound|invalid.model|unknown model|no such model|not a valid model|model not exist|\bmodels?\b.{0,120}(not found|does not exist|decommissioned)|not_found_error.*model/i;
const TOOLS_REFUSED =
  /(not|n't) support.{0,30}\b(tool|function)|\b(tools?|tool.(use|call\w*)|functions?|function.calling)\b.{0,60}(not (supported|enabled|permitted|allowed)|unsupported)|(unsupported|unknown|unrecogni[sz]ed).{0,40}\btools\b|support tool use|enable-auto-tool-choice|--jinja/i;

/** Enough for any real explanation; a longer one is quoting the request. */
const QUOTED_CHARACTERS = 400;

/** Turns a server's error into one that names the cause. `httpStatus` is absent for an error inside a stream. */
export function serverError(complaint: Complaint, httpStatus: number | undefined, request: FailedRequest): ModelError {
  const status = httpStatus ?? complaint.status;
  const { kind, parameter } = classify(complaint, status, request);
  const words = request.mask(complaint.message).replace(/\s+/g, ' ').trim();
  const quoted = words.length > QUOTED_CHARACTERS ? `${words.slice(0, QUOTED_CHARACTERS)}…` : words;
  const message = `${causeOf(kind, status, parameter, request)}${quoted && ` The server said: ${quoted}`}`;
  const contextWindow = kind === 'overflow' ? complaint.contextWindow : undefined;
  const { retryAfterMilliseconds } = complaint;
  return new ModelError(kind, message, { status, parameter, contextWindow, retryAfterMilliseconds });
}

function classify(
  complaint: Complaint,
  status: number | undefined,
  { hasTools, parameters }: FailedRequest,
): { kind: ModelErrorKind; parameter?: string } {
  const text = `${complaint.labels} ${complaint.message}`;
  if (status === 402 || NO_CREDIT.test(text)) return { kind: 'no-credit' };
  if (status === 401 || BAD_KEY.test(text)) return { kind: 'authentication' };
  if (status === 429) return { kind: 'rate-limit' };
  if (status === 413 || OVERFLOW.test(text)) return { kind: 'overflow' };
  if (/rate.limit|slow_down/i.test(text)) return { kind: 'rate-limit' };
  if (/tool_use_failed|error parsing tool call/i.test(text)) return { kind: 'invalid-tool-calls' };

  // Local servers answer 500 to what they cannot do; a gateway's 502 or 503 says nothing of the request.
  const aboutRequest = status === undefined || status <= 501;
  const parameter = aboutRequest ? parameters?.blamedBy(complaint) : undefined;
  if (parameter) return { kind: 'parameter-refused', parameter };
  if (aboutRequest && hasTools && (complaint.parameter === 'tools' || TOOLS_REFUSED.test(text)))
    return { kind: 'tools-refused' };
  if (UNKNOWN_MODEL.test(text)) return { kind: 'unknown-model' };
  if (status === 403) return { kind: 'authentication' };
  if (status === 404 || status === 405 || status === 407) return { kind: 'configuration' };
  if (status === undefined) return { kind: /invalid_(request|prompt)/.test(text) ? 'bad-request' : 'server' };
  return { kind: status >= 500 || status === 408 || status === 409 ? 'server' : 'bad-request' };
}

function causeOf(
  kind: ModelErrorKind,
  status: number | undefined,
  parameter: string | undefined,
  { host, hasKey, model = 'The model' }: FailedRequest,
): string {
  const http = status === undefined ? '' : ` (HTTP ${status})`;
  switch (kind) {
    case 'authentication':
      if (!hasKey) return `${host} needs an API key, and none is saved for it${http}.`;
      return status === 403 ? `${host} denied access to this API key${http}.` : `${host} rejected the API key${http}.`;
    case 'no-credit':
      return `The account at ${host} has run out of credit or quota${http}.`;
    case 'rate-limit':
      return `${host} is applying a rate limit${http}.`;
    case 'overflow':
      return `The prompt is too long for the context window of ${model}.`;
    case 'unknown-model':
      return `The model "${model}" was not found at ${host}.`;
    case 'parameter-refused':
      return `${model} does not accept ${parameter}.`;
    case 'tools-refused':
      return `${model} does not accept tools.`;
    case 'invalid-tool-calls':
      return `${model} made a tool call that the server could not accept.`;
    case 'configuration':
      if (status === 407) return `The proxy wants credentials${http}. Check the "http.proxy" setting.`;
      return `${host} has no such endpoint or model${http}. Check the model's name and the address, which usually ends in /v1.`;
    case 'server':
      return `${host} reported an error${http}.`;
    default:
      return `${host} refused the request${http}.`;
  }
}
