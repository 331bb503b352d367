import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { IconButton } from '../../ui/icon.tsx';
import { host } from '../host.ts';

/** Long enough to be seen, and over before the button is wanted again. */
const CONFIRMATION_MILLISECONDS = 1500;

export function CopyButton({ text, label }: { readonly text: string; readonly label: string }): VNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!copied) return;
    const timer = setTimeout(() => setCopied(false), CONFIRMATION_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [copied]);

  function copy(): void {
    host.post({ type: 'copy', text });
    setCopied(true);
  }

  return <IconButton icon={copied ? 'check' : 'copy'} label={copied ? 'Copied' : label} onClick={copy} />;
}

export function CodeActions({ code }: { readonly code: string }): VNode {
  return (
    <>
      <CopyButton text={code} label="Copy Code" />
      <IconButton icon="insert" label="Insert at Cursor" onClick={() => host.post({ type: 'insert', text: code })} />
    </>
  );
}
