import {
  type DragEventHandler,
  type KeyboardEvent,
  type ReactNode,
  type SyntheticEvent,
  useId,
  useLayoutEffect,
  useRef,
} from "react";
import { createPortal } from "react-dom";

import { useSetup } from "../context.js";

interface ModalProps {
  role: "dialog" | "alertdialog";
  title: string;
  description: string;
  /** Gets the focus back. Safari does not focus a button that is clicked, so the browser cannot know. */
  opener: HTMLElement;
  onClose: () => void;
  /** Hears of both `dragover` and `drop`. */
  onDrag?: DragEventHandler;
  /** The first control among them gets the focus. */
  children: ReactNode;
}

const CONTROLS = "textarea, button";

/** Open while mounted. The browser's own dialog is above any z-index, and changes nothing in the host's page. */
export function Modal({
  role,
  title,
  description,
  opener,
  onClose,
  onDrag,
  children,
}: ModalProps): ReactNode {
  const { locale } = useSetup();
  const id = useId();
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => (element.current ? show(element.current, opener) : undefined), [opener]);

  function handleKey(event: KeyboardEvent<HTMLDialogElement>): void {
    keepFromHost(event);
    if (event.key === "Tab") wrapFocus(event);
    if (event.key !== "Escape" || event.nativeEvent.isComposing) return;
    event.preventDefault();
    onClose();
  }

  return createPortal(
    <dialog
      ref={element}
      role={role}
      className="gp-root gp-dialog"
      lang={locale}
      tabIndex={-1}
      closedby={role === "dialog" ? "any" : undefined}
      aria-labelledby={`${id}-title`}
      aria-describedby={`${id}-description`}
      onClose={(event) => {
        keepFromHost(event);
        if (!event.currentTarget.open) onClose();
      }}
      onKeyDown={handleKey}
      onClick={keepFromHost}
      onSubmit={keepFromHost}
      onDragOver={onDrag}
      onDrop={onDrag}
    >
      <h2 id={`${id}-title`} className="gp-dialog-title">
        {title}
      </h2>
      <p id={`${id}-description`} className="gp-dialog-intro">
        {description}
      </p>
      {children}
    </dialog>,
    document.body,
  );
}

/** Returns what undoes it. */
function show(dialog: HTMLDialogElement, opener: HTMLElement): () => void {
  // jsdom, where a host's tests run, has the element without its methods.
  const methods: Partial<HTMLDialogElement> = dialog;
  methods.showModal?.();
  dialog.toggleAttribute("open", true);
  dialog.querySelector<HTMLElement>(CONTROLS)?.focus();

  // A row that leaves its list takes the focused button along.
  const removals = new MutationObserver(() => {
    if (document.activeElement === document.body) dialog.focus({ preventScroll: true });
  });
  removals.observe(dialog, { childList: true, subtree: true });
  return () => {
    removals.disconnect();
    methods.close?.();
    opener.focus();
  };
}

/** From the last control to the first and back, rather than out to the browser's toolbar. */
function wrapFocus(event: KeyboardEvent<HTMLDialogElement>): void {
  const controls = [...event.currentTarget.querySelectorAll<HTMLElement>(CONTROLS)];
  if (event.shiftKey) controls.reverse();
  if (event.target !== controls.at(-1)) return;
  event.preventDefault();
  controls[0]?.focus();
}

/** React's events bubble out of a portal, into whatever form or clickable row holds the button. */
export function keepFromHost(event: SyntheticEvent): void {
  event.stopPropagation();
}
