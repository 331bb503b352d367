import { messageOf } from '../base/log.ts';
import type { Validated } from '../base/validation.ts';
import type { Invocation, Tool } from './tool.ts';

/** A call as its maker wrote it. */
export interface WrittenCall {
  readonly name: string;
  /** JSON text from a model, or the value from a protocol that has parsed it. */
  readonly arguments?: unknown;
}

export interface ValidCall extends Invocation {
  readonly tool: Tool;
  /** Arguments that the tool does not have. The caller is told, or it would take them to have had an effect. */
  readonly ignored: readonly string[];
}

type Fields = Readonly<Record<string, unknown>>;
type Properties = Readonly<Record<string, { readonly type?: string }>>;

/** Under these keys small models wrap their arguments, repeating the shape of the call or of the schema. */
const WRAPPERS = ['arguments', 'parameters', 'properties', 'input', 'args'];

/** Finds the tool and checks the arguments. Slips whose meaning is plain are mended, as an error costs a round. */
export function readCall(tools: readonly Tool[], call: WrittenCall): Validated<ValidCall> {
  const tool = toolNamed(tools, call.name);
  if (!tool) {
    const names = tools.map(({ schema }) => schema.name).join(', ');
    return { ok: false, problem: `There is no tool "${call.name}". The tools are ${names}.` };
  }
  let written: unknown;
  try {
    written = parse(call.arguments);
  } catch (error) {
    return { ok: false, problem: `The arguments are not valid JSON: ${messageOf(error)}` };
  }
  const { given, ignored } = isFields(written) ? mend(written, tool) : { given: written, ignored: [] };
  const invocation = tool.prepare(given);
  return invocation.ok
    ? { ok: true, value: { ...invocation.value, tool, ignored } }
    : { ok: false, problem: `Invalid arguments for ${tool.schema.name}. ${invocation.problem}` };
}

/** `readFile` and `functions.read_file` name `read_file` too. */
export function toolNamed(tools: readonly Tool[], name: string): Tool | undefined {
  return tools.find(({ schema }) => bare(schema.name) === bare(name.slice(name.lastIndexOf('.') + 1)));
}

function bare(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

/** Models write nothing for "no arguments", fence their JSON, and encode it twice. */
function parse(written: unknown): unknown {
  if (typeof written !== 'string') return written ?? {};
  const text = written.trim().replace(/^```(?:json)?|```$/g, '');
  const value: unknown = JSON.parse(text || '{}');
  return typeof value === 'string' && value.startsWith('{') ? JSON.parse(value) : (value ?? {});
}

function mend(written: Fields, { schema }: Tool): { given: Fields; ignored: string[] } {
  const properties = (schema.parameters.properties ?? {}) as Properties;
  const required = (schema.parameters.required ?? []) as readonly string[];
  const names = Object.keys(properties);
  const wrapped = WRAPPERS.map((key) => (names.includes(key) ? undefined : written[key])).find(isFields);
  const given: Record<string, unknown> = {};
  const ignored: string[] = [];
  for (const [key, value] of Object.entries(wrapped ?? written)) {
    // `start_line` is `startLine`, and `file_path` is `path`.
    const name = names.find((it) => bare(it) === bare(key)) ?? names.find((it) => bare(key).endsWith(bare(it)));
    const isBlank = value === null || value === undefined || value === '' || value === 'null';
    if (name === undefined || (name !== key && name in given)) ignored.push(key);
    else if (!isBlank || required.includes(name)) given[name] = unquoted(value, properties[name]?.type);
  }
  return { given, ignored };
}

function unquoted(value: unknown, type: string | undefined): unknown {
  if (typeof value !== 'string') return value;
  if ((type === 'integer' || type === 'number') && /^\s*-?\d+(?:\.\d+)?\s*$/.test(value)) return Number(value);
  if (type === 'boolean' && /^(?:true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  return value;
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
