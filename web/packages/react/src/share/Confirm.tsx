import { type ReactNode, useState } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { Modal } from "./Modal.js";

interface ConfirmProps {
  /** The list whose words it uses. */
  list: "pending" | "clients";
  email: string;
  /** The button's text, and its name for screen readers. */
  children: string;
  label: string;
  isPending: boolean;
  onConfirm: () => void;
}

/** A button that asks before something destructive. The focus starts on the harmless answer. */
export function Confirm({ list, email, children, label, isPending, onConfirm }: ConfirmProps): ReactNode {
  const t = useDialogWords();
  const [opener, setOpener] = useState<HTMLElement>();
  const close = (): void => setOpener(undefined);
  return (
    <>
      <Button
        variant="secondary"
        isSmall
        aria-label={label}
        aria-haspopup="dialog"
        isPending={isPending}
        onClick={(event) => setOpener(event.currentTarget)}
      >
        {children}
      </Button>
      {opener && (
        <Modal
          role="alertdialog"
          title={t(`${list}.confirm.title`)}
          description={t(`${list}.confirm.body`, { email })}
          opener={opener}
          onClose={close}
        >
          <div className="gp-actions">
            <Button variant="secondary" onClick={close}>
              {t(`${list}.confirm.keep`)}
            </Button>
            <Button
              variant="danger"
              onClick={() => {
                close();
                onConfirm();
              }}
            >
              {t(`${list}.confirm.action`)}
            </Button>
          </div>
        </Modal>
      )}
    </>
  );
}
