import * as Dialog from "@radix-ui/react-dialog";
import { X } from "lucide-react";
import { type ReactElement, type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";

interface ModalProps {
  trigger: ReactElement;
  title: string;
  description: string;
  /** Mounted while the dialog is open, so each opening starts afresh. */
  children: (close: () => void) => ReactNode;
}

export function Modal({ trigger, title, description, children }: ModalProps): ReactNode {
  const { t } = useTranslation("main");
  const [isOpen, setOpen] = useState(false);
  return (
    <Dialog.Root open={isOpen} onOpenChange={setOpen}>
      <Dialog.Trigger asChild>{trigger}</Dialog.Trigger>
      <Dialog.Portal>
        {/* The overlay scrolls, and the dialog hangs from its top, so a growing list moves nothing. */}
        <Dialog.Overlay className="fixed inset-0 overflow-y-auto bg-black/50 p-3 backdrop-blur-xs sm:py-[6vh]">
          <Dialog.Content className="relative mx-auto w-full max-w-xl rounded-2xl border border-line bg-surface p-5 shadow-2xl outline-none sm:p-6">
            <Dialog.Title className="pr-10 text-lg font-semibold tracking-tight wrap-anywhere">
              {title}
            </Dialog.Title>
            <Dialog.Description className="mt-1 mb-5 text-sm text-muted">{description}</Dialog.Description>
            {children(() => setOpen(false))}
            {/* Last, so that the first field gets the focus on opening. */}
            <Dialog.Close className="gp-icon-button absolute top-3.5 right-3.5" aria-label={t("close")}>
              <X size={18} />
            </Dialog.Close>
          </Dialog.Content>
        </Dialog.Overlay>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
