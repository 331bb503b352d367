import type { VNode } from 'preact';
import { oneLine } from '../../../src/tracing/inspect/labels.ts';
import type { Match } from '../../../src/tracing/traces.ts';
import { Icon } from '../../ui/icon.tsx';

/** Where this span holds the words of the filter, which may be deep in a folded message. */
export function Matches({ matches }: { readonly matches: readonly Match[] }): VNode {
  return (
    <ul class="matches" aria-label="Matches of the filter">
      {matches.map(({ where, before, found, after }, index) => (
        <li key={index}>
          <Icon name="search" />
          <span>
            <span dir="auto">
              {before}
              <mark>{found}</mark>
              {after}
            </span>{' '}
            <span class="muted">in {oneLine(where, 60)}</span>
          </span>
        </li>
      ))}
    </ul>
  );
}
