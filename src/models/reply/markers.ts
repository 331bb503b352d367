export interface MarkerFinder {
  /** `passed` is ordinary text. `found` is the rest, from a marker on; the finder keeps none of it. */
  push(chunk: string): { passed: string; found?: string };
  /** Gives up what was held back in case it began a marker. */
  end(): string;
}

/** The shortest run of backticks or tildes that opens a block. */
const FENCE_LENGTH = 3;

/** Finds markers in streamed Markdown, however the chunks fall. One in a code span or block is only being shown. */
export function findMarkers(markers: readonly string[]): MarkerFinder {
  const initials = new Set(markers.map((marker) => marker.charAt(0)));
  let held = '';
  /** The backticks or tildes being read, and those that opened the code that we are in. */
  let run = { character: '', length: 0 };
  let opened: typeof run | undefined;

  function followCode(character: string): void {
    if (character === run.character) {
      run.length++;
      return;
    }
    if (!opened && (run.character === '`' || run.length >= FENCE_LENGTH)) opened = run;
    else if (opened?.character === run.character && run.length >= opened.length) opened = undefined;
    if (character === '\n' && opened && opened.length < FENCE_LENGTH) opened = undefined;
    run = character === '`' || character === '~' ? { character, length: 1 } : { character: '', length: 0 };
  }

  return {
    push(chunk) {
      const text = held + chunk;
      held = '';
      for (let at = 0; at < text.length; at++) {
        followCode(text.charAt(at));
        if (opened || !initials.has(text.charAt(at))) continue;
        const rest = text.slice(at);
        if (markers.some((marker) => rest.startsWith(marker))) return { passed: text.slice(0, at), found: rest };
        if (markers.some((marker) => marker.startsWith(rest))) {
          held = rest;
          return { passed: text.slice(0, at) };
        }
      }
      return { passed: text };
    },
    end() {
      const rest = held;
      held = '';
      return rest;
    },
  };
}
