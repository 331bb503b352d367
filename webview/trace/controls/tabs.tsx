import type { ComponentChild, VNode } from 'preact';
import { useId } from 'preact/hooks';

interface Tab {
  readonly name: string;
  readonly count?: number;
  readonly draw: () => ComponentChild;
}

interface TabsProps {
  readonly label: string;
  readonly tabs: readonly (Tab | false)[];
  /** The first tab stands in while this one is not on offer. */
  readonly current: string;
  readonly onChange: (name: string) => void;
  /** The panel scrolls, from the top again whenever this changes. */
  readonly scrollKey?: string;
}

export function Tabs({ label, tabs: offered, current, onChange, scrollKey }: TabsProps): VNode {
  const id = useId();
  const tabs = offered.filter((tab) => tab !== false);
  const index = Math.max(
    0,
    tabs.findIndex(({ name }) => name === current),
  );
  const onKeyDown = (event: KeyboardEvent): void => {
    const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    const tab = to === undefined ? undefined : tabs.at(to);
    if (!tab) return;
    event.preventDefault();
    onChange(tab.name);
    document.getElementById(`${id}-${tabs.indexOf(tab)}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {tabs.map(({ name, count }, at) => (
          <button
            key={name}
            type="button"
            role="tab"
            id={`${id}-${at}`}
            aria-selected={at === index}
            aria-controls={`${id}-panel`}
            tabIndex={at === index ? 0 : -1}
            onClick={() => onChange(name)}
          >
            {name} {count !== undefined && <span class="count">{count.toLocaleString('en-US')}</span>}
          </button>
        ))}
      </div>
      <div
        key={`${index}:${scrollKey}`}
        id={`${id}-panel`}
        class={scrollKey ? 'tab-panel scrolls' : 'tab-panel'}
        role="tabpanel"
        aria-labelledby={`${id}-${index}`}
        tabIndex={scrollKey ? 0 : undefined}
      >
        {tabs[index]?.draw()}
      </div>
    </>
  );
}
