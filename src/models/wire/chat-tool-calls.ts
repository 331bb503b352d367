import { isRecord, numberAt, parseJson, textAt, valueAt } from '../json.ts';

export interface PartialCall {
  readonly index: number | undefined;
  id: string;
  name: string;
  arguments: string;
  /** Gemini's thought signature. */
  extraContent: unknown;
}

/**
 * Adds one `tool_calls` delta to the calls so far. Servers leave out the index or give every call the same one, send
 * ids and names empty or again, and send a signature in a delta of its own.
 */
export function addCallDelta(calls: PartialCall[], delta: unknown): void {
  const index = numberAt(delta, 'index');
  const id = textAt(delta, 'id');
  const name = textAt(delta, 'function', 'name');
  const given = valueAt(delta, 'function', 'arguments');
  const fragment = isRecord(given) ? JSON.stringify(given) : textAt(given);

  const atIndex = calls.filter((call) => index === undefined || call.index === index);
  let call = atIndex.findLast((candidate) => id !== '' && candidate.id === id) ?? atIndex.at(-1);
  if (!call || (name && beginsAnother(call, { id, name, fragment, index }))) {
    call = { index, id, name, arguments: '', extraContent: undefined };
    calls.push(call);
  }
  call.id ||= id;
  call.name ||= name;
  // Some gateways end a call by sending it again whole.
  if (fragment !== call.arguments || !isComplete(call)) call.arguments += fragment;
  call.extraContent ??= valueAt(delta, 'extra_content');
}

function beginsAnother(
  call: PartialCall,
  { id, name, fragment, index }: { id: string; name: string; fragment: string; index: number | undefined },
): boolean {
  if (!call.name) return false;
  if (name !== call.name || (id && call.id && id !== call.id)) return true;
  if (!isComplete(call) || fragment === call.arguments) return false;
  return fragment.trimStart().startsWith('{') || (!id && index === undefined);
}

function isComplete(call: PartialCall): boolean {
  return call.arguments.trimEnd().endsWith('}') && isRecord(parseJson(call.arguments));
}
