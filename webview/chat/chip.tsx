import type { VNode } from 'preact';
import type { Chip } from '../../src/hosts/vscode/protocol/chat.ts';
import { Icon, IconButton } from '../ui/icon.tsx';
import { host } from './host.ts';

export const CHIP_ICONS: Readonly<Record<Chip['kind'], string>> = {
  context: 'library',
  pin: 'pinned',
  file: 'file',
  folder: 'folder',
  trace: 'pulse',
  active: 'eye',
  selection: 'selection',
  tabs: 'files',
  problems: 'error',
  excluded: 'circle-slash',
};

export function ChipView({ chip, onRemove }: { readonly chip: Chip; readonly onRemove?: () => void }): VNode {
  const { kind, label, description, file, line } = chip;
  const range = line === undefined ? undefined : { startLine: line, endLine: line };
  const content = (
    <>
      <Icon name={CHIP_ICONS[kind]} />
      <span class="ellipsis">{label}</span>
    </>
  );
  return (
    <li class={`chip ${kind}`} title={`${label}\n${description}`}>
      {file ? (
        <button type="button" class="chip-label" onClick={() => host.post({ type: 'openFile', file, range })}>
          {content}
        </button>
      ) : (
        <span class="chip-label">{content}</span>
      )}
      {onRemove && (
        <IconButton icon="close" label={`${kind === 'excluded' ? 'Include' : 'Remove'} ${label}`} onClick={onRemove} />
      )}
    </li>
  );
}
