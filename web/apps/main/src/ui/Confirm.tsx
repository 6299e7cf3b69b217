import { Button } from "@guestpass/app-kit";
import * as AlertDialog from "@radix-ui/react-alert-dialog";
import type { ReactElement, ReactNode } from "react";

interface ConfirmProps {
  trigger: ReactElement;
  title: string;
  description: string;
  keepLabel: string;
  confirmLabel: string;
  onConfirm: () => void;
}

/** Asks before something destructive. The focus starts on the harmless answer. */
export function Confirm({
  trigger,
  title,
  description,
  keepLabel,
  confirmLabel,
  onConfirm,
}: ConfirmProps): ReactNode {
  return (
    <AlertDialog.Root>
      <AlertDialog.Trigger asChild>{trigger}</AlertDialog.Trigger>
      <AlertDialog.Portal>
        <AlertDialog.Overlay className="fixed inset-0 grid place-items-center overflow-y-auto bg-black/50 p-6">
          <AlertDialog.Content className="w-full max-w-md rounded-2xl border border-line bg-surface p-6 shadow-2xl outline-none">
            <AlertDialog.Title className="text-lg font-semibold tracking-tight">{title}</AlertDialog.Title>
            <AlertDialog.Description className="mt-2 text-sm wrap-anywhere text-muted">
              {description}
            </AlertDialog.Description>
            <div className="mt-6 flex flex-col justify-end gap-2 sm:flex-row">
              <AlertDialog.Cancel asChild>
                <Button variant="secondary">{keepLabel}</Button>
              </AlertDialog.Cancel>
              <AlertDialog.Action asChild>
                <Button variant="danger" onClick={onConfirm}>
                  {confirmLabel}
                </Button>
              </AlertDialog.Action>
            </div>
          </AlertDialog.Content>
        </AlertDialog.Overlay>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}
