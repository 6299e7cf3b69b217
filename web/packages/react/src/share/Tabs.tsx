import { type KeyboardEvent, type ReactNode, useId, useState } from "react";

interface TabsProps {
  label: string;
  tabs: { title: string; panel: ReactNode }[];
  /** Goes beside the tabs. */
  children?: ReactNode;
}

/** WAI-ARIA's tabs pattern. Radix's took this package over its size limit. Only the selected panel is mounted. */
export function Tabs({ label, tabs, children }: TabsProps): ReactNode {
  const id = useId();
  const [selected, setSelected] = useState(0);

  function moveFocus(event: KeyboardEvent<HTMLElement>): void {
    const steps = { ArrowLeft: selected - 1, ArrowRight: selected + 1, Home: 0, End: -1 };
    if (!(event.key in steps) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const buttons = [...event.currentTarget.querySelectorAll("button")];
    buttons.at(steps[event.key as keyof typeof steps] % buttons.length)?.focus();
  }

  return (
    <div>
      <div className="gp-tab-bar">
        <div role="tablist" aria-label={label} className="gp-tabs" onKeyDown={moveFocus}>
          {tabs.map(({ title }, index) => (
            <button
              key={index}
              type="button"
              role="tab"
              id={`${id}${index}`}
              className="gp-tab"
              aria-selected={index === selected}
              aria-controls={`${id}panel`}
              tabIndex={index === selected ? 0 : -1}
              onFocus={() => setSelected(index)}
              // Safari gives a clicked button no focus.
              onClick={() => setSelected(index)}
            >
              {title}
            </button>
          ))}
        </div>
        {children}
      </div>
      <div
        key={selected}
        role="tabpanel"
        id={`${id}panel`}
        aria-labelledby={`${id}${selected}`}
        className="gp-panel"
        tabIndex={0}
      >
        {tabs[selected]?.panel}
      </div>
    </div>
  );
}
