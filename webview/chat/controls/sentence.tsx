import type { VNode } from 'preact';

/** One of Groundwork's own sentences, which put names in backticks. Nothing else in it is read as Markdown. */
export function Sentence({ text }: { readonly text: string }): VNode {
  return (
    <>{text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 0 ? part : <code key={index}>{part}</code>))}</>
  );
}
