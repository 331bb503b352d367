import type { ToolSchema } from '../model.ts';
import { CALL_MARKERS, readCalls, type WrittenCall } from './call-forms.ts';
import { findMarkers } from './markers.ts';

export interface CallCatcher {
  push(chunk: string): void;
  /** Gives the calls, and lets through whatever turned out to be none. */
  end(): WrittenCall[];
  /** Gives up what is held back, unread. */
  takeHeld(): string;
}

/** No call is this long, so a reply that goes on for longer is let through. */
const LONGEST_CALLS = 16_000;
/** A reply that mentions more markers than this is about them. */
const MOST_MENTIONS = 8;

const FENCE_START = /^\s*```(?:json|xml|tool_\w+)?/;
const FENCE_STARTS = ['```json', '```xml', '```tool_call', '```tool_code'];

/**
 * Keeps tool calls that a model wrote as text out of its answer, however the chunks fall. Text that may be one is held
 * back until the reply ends. An answer can show a call without making it, so what counts is narrow:
 *
 * - A template's own markup counts outside code, where it begins a line or ends the reply. It must name a tool on
 *   offer, unless the reply holds nothing else.
 * - Plain JSON, or anything in a code block, counts only as the whole reply, and only for a tool on offer.
 */
export function catchCalls(tools: readonly ToolSchema[], emit: (text: string) => void): CallCatcher {
  const finder = findMarkers(tools.length > 0 ? CALL_MARKERS : []);
  const openings = openingsOf(tools);
  const isOffered = (call: WrittenCall): boolean => tools.some(({ name }) => name === call.name);
  let state: 'start' | 'text' | 'marked' | 'answer' = tools.length > 0 ? 'start' : 'answer';
  let held = '';
  let lastPassed = '';

  function pass(text: string): void {
    if (!text) return;
    lastPassed = text;
    emit(text);
  }

  function scan(text: string): void {
    const { passed, found = '' } = finder.push(text);
    pass(passed);
    held = found;
    state = found ? 'marked' : 'text';
  }

  function takeHeld(): string {
    const text = held + finder.end();
    held = '';
    return text;
  }

  function wholeReply(): WrittenCall[] | undefined {
    const unfenced = FENCE_START.test(held) ? held.replace(FENCE_START, '').trimEnd().replace(/```$/, '') : held;
    const { calls, rest } = readCalls(unfenced, tools);
    const isMarked = CALL_MARKERS.some((marker) => held.trimStart().startsWith(marker));
    if (rest !== '' || !(isMarked || (calls.length > 0 && calls.every(isOffered)))) return undefined;
    return calls;
  }

  function marked(): WrittenCall[] | undefined {
    const { calls, rest } = readCalls(held, tools);
    const standsApart = rest === '' || lastPassed === '' || lastPassed.endsWith('\n');
    if (!standsApart || !calls.some(isOffered)) return undefined;
    pass(rest);
    return calls;
  }

  return {
    push(chunk) {
      if (state === 'text') scan(chunk);
      else held += chunk;
      if (state === 'start' && !mayOpen(held, openings)) scan(held);
      if (held.length > LONGEST_CALLS) state = 'answer';
      if (state === 'answer') pass(takeHeld());
    },
    end() {
      let calls = state === 'start' ? wholeReply() : undefined;
      if (!calls && state === 'start') scan(held);
      for (let mentions = 0; !calls && state === 'marked' && mentions < MOST_MENTIONS; mentions++) {
        calls = marked();
        if (calls) break;
        pass(held.charAt(0));
        scan(held.slice(1));
      }
      const rest = takeHeld();
      if (!calls) pass(rest);
      return calls ?? [];
    },
    takeHeld,
  };
}

/** How a reply that is nothing but calls begins, without its white space. */
function openingsOf(tools: readonly ToolSchema[]): string[] {
  const firstFields = ['"type":"function"', '"function":', '"tool_calls":', '"arguments":', '"id":"call'];
  const objects = [...firstFields, ...tools.map(({ name }) => `"name":"${name}"`)].map((field) => `{${field}`);
  return [
    ...CALL_MARKERS.map((marker) => marker.replace(' ', '')),
    ...objects.flatMap((object) => [object, `[${object}`]),
    ...tools.map(({ name }) => `[${name}(`),
  ];
}

function mayOpen(text: string, openings: readonly string[]): boolean {
  if (FENCE_STARTS.some((fence) => fence.startsWith(text.trimStart()))) return true;
  const start = text.replace(FENCE_START, '').replace(/\s/g, '');
  return openings.some((opening) => opening.startsWith(start) || start.startsWith(opening));
}
