import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { highlight } from './highlight.ts';
import './code.css';

/** Highlighted code. Long lines wrap, as a sidebar is too narrow to scroll sideways in. */
export function Code({ text, language }: { readonly text: string; readonly language: string }): VNode {
  const code = useRef<HTMLElement>(null);
  useLayoutEffect(() => code.current?.replaceChildren(highlight(text, language)), [text, language]);
  return (
    <pre class="code">
      <code ref={code} />
    </pre>
  );
}
