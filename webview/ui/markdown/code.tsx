import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { highlight } from './highlight.ts';
import './code.css';

/** Highlighted code. Long lines wrap, as a sidebar is too narrow to scroll sideways in. */
export function Code({ text, language }: { readonly text: string; readonly language: string }): VNode {
  const code = useMemo(() => highlight(text, language), [text, language]);
  return (
    <pre class="code">
      <code>{code}</code>
    </pre>
  );
}
