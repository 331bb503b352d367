/** The forms in which chat templates have a model write a tool call. A server that lacks the parser passes them on as text. */

import { isRecord, parseJson, textAt, valueAt } from '../json.ts';
import type { ToolCall, ToolSchema } from '../model.ts';

export type WrittenCall = Omit<ToolCall, 'id'>;

/** What a form read from the start of a text. */
interface Read {
  readonly calls: readonly WrittenCall[];
  readonly length: number;
}

type Form = (text: string, tools: readonly ToolSchema[]) => Read | undefined;

/** How a call, or a group of them, begins. */
export const CALL_MARKERS = [
  '<tool_call>',
  '</tool_call>',
  '<tool_calls>',
  '<tools>',
  '<TOOLCALL>',
  '<function=',
  '<function_call>',
  '<function_calls>',
  '<invoke name=',
  '<minimax:tool_call>',
  '<seed:tool_call>',
  '<|tool_call',
  '<|python_tag|>',
  '<|start|>assistant',
  '<|channel|>commentary',
  '<｜tool▁call',
  '<｜DSML｜',
  '[TOOL_CALLS]',
  '[TOOL_REQUEST]',
];

/** What stands around and between calls, and says nothing. */
const WRAPPING =
  /^(?:[\s;]|<\/?(?:\w+:|｜DSML｜)?(?:tool_?calls?|tools|function_calls?|function)>|<[|｜](?:tool[_▁]call[\w▁]*|python_tag|eo[mt]_id|call)[|｜]>|<\|start\|>assistant|\[(?:TOOL_CALLS|(?:END_)?TOOL_REQUEST)\])+/i;

/** What comes before the JSON arguments: Llama 3.1, gpt-oss, DeepSeek, Kimi and Mistral. */
const NAME_BEFORE_JSON = [
  /^<function=([\w.-]+)>?\s*(?=\{)/,
  /^<\|channel\|>commentary to=([\w.-]+)[^{]{0,60}<\|message\|>\s*(?=\{)/,
  /^function<｜tool▁sep｜>([\w.-]+)\s*```json\s*(?=\{)/,
  /^([\w.-]+)(?::\d+)?(?:\s*(?:<｜tool▁sep｜>|<\|tool_call_argument_begin\|>|\[ARGS\]))?\s*(?=\{)/,
];

/** A call and one of its parameters: Qwen3-Coder; MiniMax and DeepSeek; GLM. */
const TAGGED: readonly (readonly [RegExp, RegExp])[] = [
  [
    /^<function=([\w.-]+)>(.*?)(?:<\/function>|(?=<\/tool_call>|<function=)|$)/s,
    /<parameter=([\w-]+)>(.*?)(?=<\/parameter>|<parameter=|$)/gs,
  ],
  [
    /^<(?:｜DSML｜)?invoke name="([\w.-]+)">(.*?)(?:<\/(?:｜DSML｜)?invoke>|$)/s,
    /<(?:｜DSML｜)?parameter name="([\w-]+)"[^<>]*>(.*?)(?=<\/(?:｜DSML｜)?parameter>|$)/gs,
  ],
  [
    /^([\w.-]+)\s*(?=<arg_key>|<\/tool_call>)(.*?)(?:<\/tool_call>|$)/s,
    /<arg_key>([\w-]+)<\/arg_key>\s*<arg_value>(.*?)(?=<\/arg_value>|$)/gs,
  ],
];

const PYTHON_ARGUMENT = /(\w+)\s*=\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\w.-]+)/g;
const PYTHON_CALL = new RegExp(`([\\w.]+)\\(((?:\\s*${PYTHON_ARGUMENT.source}(?:\\s*,|(?=\\s*\\))))*)\\s*\\)`, 'g');
const PYTHON_LIST = new RegExp(`^\\[(?:\\s*${PYTHON_CALL.source}(?:\\s*,|(?=\\s*\\])))+\\s*\\]`);

/** The calls that a text begins with, and what follows them. */
export function readCalls(text: string, tools: readonly ToolSchema[]): { calls: WrittenCall[]; rest: string } {
  const calls: WrittenCall[] = [];
  let rest = text.replace(WRAPPING, '');
  for (let read = readOne(rest, tools); read; read = readOne(rest, tools)) {
    calls.push(...read.calls.map((call) => ({ ...call, name: call.name.replace(/^functions\./, '') })));
    rest = rest.slice(read.length).replace(WRAPPING, '');
  }
  return { calls, rest };
}

const FORMS: readonly Form[] = [asJson, asNameAndJson, asTags, asPython, asBrokenJson];

function readOne(text: string, tools: readonly ToolSchema[]): Read | undefined {
  for (const form of FORMS) {
    const read = form(text, tools);
    if (read) return read;
  }
  return undefined;
}

/** `{"name": …, "arguments": …}` or a list of them: Hermes, Qwen, Llama, Granite, and OpenAI's own shape. */
function asJson(text: string): Read | undefined {
  const length = jsonLength(text);
  const value = parseJson(text.slice(0, length));
  const entries = [valueAt(value, 'tool_calls') ?? value].flat();
  const calls = entries.flatMap((entry) =>
    callIn(valueAt(entry, 'function', 'name') ? valueAt(entry, 'function') : entry),
  );
  return calls.length > 0 && calls.length === entries.length ? { calls, length } : undefined;
}

/** A tool's definition, or a record with other fields, is no call. */
function callIn(entry: unknown): WrittenCall[] {
  if (!isRecord(entry)) return [];
  const { name, arguments: named, parameters, args, id: _, type: __, ...others } = entry;
  const given = named ?? parameters ?? args;
  if (!textAt(name) || !given || Object.keys(others).length > 0 || valueAt(given, 'properties')) return [];
  return [{ name: textAt(name), arguments: textAt(given) || JSON.stringify(given) }];
}

/** It goes on as it is, so that the tool's error has the model write it again. */
function asBrokenJson(text: string): Read | undefined {
  const [call, name] = /^\{\s*["']name["']\s*:\s*["']([\w.-]+)["'].*?(?=<\/tool_call>)/s.exec(text) ?? [];
  return call && name && parseJson(call) === undefined
    ? { calls: [{ name, arguments: call }], length: call.length }
    : undefined;
}

function asNameAndJson(text: string): Read | undefined {
  const [head, name] = NAME_BEFORE_JSON.map((pattern) => pattern.exec(text)).find(Boolean) ?? [];
  if (!head || !name) return undefined;
  const end = head.length + jsonLength(text.slice(head.length));
  const fence = /^\s*```/.exec(text.slice(end))?.[0] ?? '';
  if (end === head.length) return undefined;
  return { calls: [{ name, arguments: text.slice(head.length, end) }], length: end + fence.length };
}

/** Tags give every value as text, so the tool's schema says which ones are not. */
function asTags(text: string, tools: readonly ToolSchema[]): Read | undefined {
  for (const [callPattern, parameterPattern] of TAGGED) {
    const [call, name, body = ''] = callPattern.exec(text) ?? [];
    if (!call || !name) continue;
    const schema = tools.find((tool) => tool.name === name)?.parameters;
    const fields = [...body.matchAll(parameterPattern)].map(([, key = '', written = '']) => {
      const value = written.trim();
      return [key, textAt(schema, 'properties', key, 'type') === 'string' ? value : (parseJson(value) ?? value)];
    });
    if (fields.length === 0 && body.trim()) return undefined;
    return { calls: [{ name, arguments: JSON.stringify(Object.fromEntries(fields)) }], length: call.length };
  }
  return undefined;
}

/** `[search(query="renewal")]`: Llama 3.2 and 4, and LFM. */
function asPython(text: string): Read | undefined {
  const list = PYTHON_LIST.exec(text)?.[0];
  if (!list) return undefined;
  const calls = [...list.matchAll(PYTHON_CALL)].map(([, name = '', body = '']) => {
    const fields = [...body.matchAll(PYTHON_ARGUMENT)].map(([, key, value = '']) => [key, pythonValue(value)]);
    return { name, arguments: JSON.stringify(Object.fromEntries(fields)) };
  });
  return { calls, length: list.length };
}

function pythonValue(written: string): unknown {
  if (written === 'None') return undefined;
  if (!/^["']/.test(written)) return parseJson(written.toLowerCase()) ?? written;
  return parseJson(written) ?? written.slice(1, -1).replace(/\\(["'\\])/g, '$1');
}

/** The length of the object or list that a text begins with, or 0. */
function jsonLength(text: string): number {
  if (!/^[[{]/.test(text)) return 0;
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"?|[[\]{}]/gs)) {
    if (token === '{' || token === '[') depth++;
    else if ((token === '}' || token === ']') && --depth === 0) return index + 1;
  }
  return 0;
}
