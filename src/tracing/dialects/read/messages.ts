import type { SpanDetail } from '../../traces.ts';
import { decoded, type Fields, fieldsOf, firstText, listOf, numbered, textOf } from './fields.ts';

export interface MessagePart {
  /** `other` is a part with no text of its own, such as an image. */
  readonly type: 'text' | 'reasoning' | 'call' | 'result' | 'other';
  readonly text: string;
  /** The tool's name, or the recorded type of an `other` part. */
  readonly name?: string;
  readonly callId?: string;
}

/** A message of any convention, in one shape. */
export interface SpanMessage {
  readonly role: string;
  readonly parts: readonly MessagePart[];
}

const ROLES = new Map([
  ['human', 'user'],
  ['ai', 'assistant'],
  ['model', 'assistant'],
]);

function callOf(fields: Fields): MessagePart {
  const call = { ...fields, ...fieldsOf(fields.function) };
  return {
    type: 'call',
    name: firstText(call, 'name', 'toolName', 'function.name', 'tool_call.function.name'),
    callId: firstText(call, 'id', 'toolCallId', 'tool_call.id'),
    text: firstText(call, 'arguments', 'input', 'args', 'function.arguments', 'tool_call.function.arguments') ?? '',
  };
}

function partOf(value: unknown): MessagePart {
  if (typeof value === 'string') return { type: 'text', text: value };
  const part = fieldsOf(value);
  const type = firstText(part, 'type', 'message_content.type')?.replaceAll('-', '_');
  const text = firstText(part, 'content', 'text', 'thinking', 'message_content.text');
  if (type === 'tool_call' || type === 'tool_use') return callOf(part);
  if (type === 'tool_call_response' || type === 'tool_result') {
    return {
      type: 'result',
      name: firstText(part, 'name', 'toolName'),
      callId: firstText(part, 'id', 'toolCallId', 'tool_use_id'),
      text: firstText({ ...part, ...fieldsOf(part.output) }, 'response', 'result', 'value', 'output', 'content') ?? '',
    };
  }
  if (type === 'reasoning' || type === 'thinking') return { type: 'reasoning', text: text ?? '' };
  if (type?.endsWith('text') || (type === undefined && text !== undefined)) return { type: 'text', text: text ?? '' };
  return { type: 'other', name: type, text: textOf(value) ?? '' };
}

/** Content is text or a list of typed parts. OpenLLMetry writes that list as JSON, which a text may also just be. */
function contentParts(content: unknown): MessagePart[] {
  const list = decoded(content);
  const isParts = (items: unknown[]): boolean =>
    items.length > 0 && items.every((item) => /text|image|tool/.test(textOf(fieldsOf(item).type) ?? ''));
  if (Array.isArray(list) && (list === content || isParts(list))) return list.map(partOf);
  const text = textOf(content);
  return text ? [{ type: 'text', text }] : [];
}

function messageOf(value: unknown, defaultRole: string): SpanMessage {
  const fields = fieldsOf(value);
  const recordedRole = firstText(fields, 'role', 'message.role')?.toLowerCase() ?? defaultRole;
  const role = ROLES.get(recordedRole) ?? recordedRole;
  const parts = [
    ...contentParts(fields.parts ?? fields.content ?? fields['message.content']),
    ...numbered(fields, 'message.contents').map(partOf),
    ...listOf(fields.tool_calls).map(fieldsOf).map(callOf),
    ...[...numbered(fields, 'tool_calls'), ...numbered(fields, 'message.tool_calls')].map(callOf),
  ];
  if (parts.length === 0 && !firstText(fields, 'role', 'message.role')) return { role, parts: contentParts(value) };
  if (role !== 'tool') return { role, parts };
  const callId = firstText(fields, 'tool_call_id', 'message.tool_call_id', 'id');
  return { role, parts: parts.map((part) => (part.type === 'text' ? { ...part, type: 'result', callId } : part)) };
}

/** Libraries often write two conventions side by side, so only the first that has messages is read. */
function firstOf(defaultRole: string, ...conventions: (readonly unknown[])[]): SpanMessage[] {
  return (conventions.find((list) => list.length > 0) ?? []).map((message) => messageOf(message, defaultRole));
}

/** GenAI content may sit on the span or on its details event. */
function genAiContent({ attributes, events }: SpanDetail, key: string): unknown {
  return attributes[key] ?? events.find((event) => key in event.attributes)?.attributes[key];
}

export function inputMessages(span: SpanDetail): SpanMessage[] {
  const { attributes, events } = span;
  const prompt = fieldsOf(attributes['ai.prompt']);
  const instructions = listOf(genAiContent(span, 'gen_ai.system_instructions') ?? prompt.system).map(partOf);
  const messages = firstOf(
    'user',
    listOf(genAiContent(span, 'gen_ai.input.messages')),
    numbered(attributes, 'llm.input_messages'),
    numbered(attributes, 'gen_ai.prompt'),
    listOf(attributes['ai.prompt.messages'] ?? prompt.messages ?? prompt.prompt),
    listOf(genAiContent(span, 'gen_ai.prompt')),
    events.flatMap((event) => {
      const role = /^gen_ai\.(\w+)\.message$/.exec(event.name)?.[1];
      return role ? [{ role, ...event.attributes }] : [];
    }),
  );
  const hasInstructions = instructions.length > 0 && messages[0]?.role !== 'system';
  return hasInstructions ? [{ role: 'system', parts: instructions }, ...messages] : messages;
}

export function outputMessages(span: SpanDetail): SpanMessage[] {
  const { attributes, events } = span;
  const reasoning = firstText(attributes, 'ai.response.reasoning');
  const text = firstText(attributes, 'ai.response.text', 'ai.response.object');
  const parts = [
    ...(reasoning ? [{ type: 'reasoning', text: reasoning }] : []),
    ...(text ? [text] : []),
    ...listOf(attributes['ai.response.toolCalls']).map((call) => ({ ...fieldsOf(call), type: 'tool_call' })),
  ];
  return firstOf(
    'assistant',
    listOf(genAiContent(span, 'gen_ai.output.messages')),
    numbered(attributes, 'llm.output_messages'),
    numbered(attributes, 'gen_ai.completion'),
    parts.length > 0 ? [{ parts }] : [],
    listOf(genAiContent(span, 'gen_ai.completion')),
    events.filter(({ name }) => name === 'gen_ai.choice').map((event) => event.attributes.message ?? event.attributes),
  );
}

/** A part as plain text, for a diff or a prompt. */
export function partText({ type, name, text }: MessagePart): string {
  if (type === 'text') return text;
  if (type === 'other') return `(${name ?? 'unknown'} part)`;
  if (type === 'reasoning') return `(reasoning) ${text}`;
  return type === 'call' ? `(calls ${name ?? 'a tool'}) ${text}` : `(tool result) ${text}`;
}
