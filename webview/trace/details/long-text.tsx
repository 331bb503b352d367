import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatCount } from '../../../src/base/format.ts';
import { indented, isJson } from '../../../src/tracing/dialects/read/fields.ts';
import { Code } from '../../ui/markdown/code.tsx';
import { Markdown } from '../../ui/markdown/markdown.tsx';
import { Link } from '../controls/figures.tsx';
import { host } from '../host.ts';

interface LongTextProps {
  readonly text: string;
  /** Names the editor that it can be opened in. */
  readonly title: string;
  /** How it reads when it is not JSON. */
  readonly look?: 'prose' | 'code' | 'markdown';
  /** The lines shown at first. */
  readonly lines?: number;
}

/** About a wrapped line, to cut a text that has few line breaks. */
const LINE_LENGTH = 70;

/** More than this is slow to lay out and hard to read in a pane. The editor takes any length. */
const MAX_SHOWN = 40_000;

/** Longer JSON is shown as written, since even parsing it would be felt. */
const MAX_INDENTED = 2_000_000;

function startOf(text: string, lines: number): string {
  const start = text
    .slice(0, lines * LINE_LENGTH)
    .split('\n', lines)
    .join('\n');
  // Folding away less than a line would take more room than it saves.
  return text.length - start.length < LINE_LENGTH ? text : start;
}

/** Recorded text of any length: its start, more on request, and all of it in an editor. */
export function LongText({ text: recorded, title, look = 'prose', lines = 16 }: LongTextProps): VNode {
  const [whole, setWhole] = useState(false);
  const json = useMemo(() => recorded.length <= MAX_INDENTED && isJson(recorded), [recorded]);
  const text = useMemo(() => (json && !recorded.trim().includes('\n') ? indented(recorded) : recorded), [recorded]);
  const start = startOf(text, lines);
  const part = whole ? text.slice(0, MAX_SHOWN) : start;
  const shown = part === text ? text : `${part.trimEnd()} …`;
  const draw = (): VNode => {
    if (json || look === 'code') return <Code text={shown} language={json ? 'json' : ''} />;
    return look === 'markdown' ? <Markdown text={shown} /> : <p class="prose">{shown}</p>;
  };
  return (
    <div class="long-text">
      {draw()}
      {start !== text && (
        <p class="more">
          <Link onClick={() => setWhole(!whole)}>{whole ? 'Show less' : 'Show more'}</Link>
          <Link onClick={() => host.post({ type: 'openText', title, text, json })}>Open in editor</Link>
          {whole && part !== text && (
            <span class="muted">{formatCount(text.length - part.length, 'more character')}</span>
          )}
        </p>
      )}
    </div>
  );
}
