import { GuestpassProvider, useInviteOptions } from "@guestpass/client/react";
import { QueryClientProvider, useIsMutating } from "@tanstack/react-query";
import { X } from "lucide-react";
import { type DragEvent, type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { createQueryClient } from "../queryClient.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { ClientList } from "./ClientList.js";
import { type Draft, type DraftProps, EMPTY_DRAFT, withFiles } from "./draft.js";
import { History } from "./History.js";
import { InviteForm } from "./InviteForm.js";
import { Modal } from "./Modal.js";
import { type Notice, Notices } from "./Notices.js";
import { PendingInvites } from "./PendingInvites.js";
import { readFiles } from "./readFiles.js";
import { Tabs } from "./Tabs.js";

export interface ShareWindowProps {
  tabloId: string;
  isOpen: boolean;
  /** Gets the focus back. */
  opener: HTMLElement;
  onClose: () => void;
}

const TABS = [
  { name: "pending", Panel: PendingInvites },
  { name: "clients", Panel: ClientList },
  { name: "history", Panel: History },
] as const;

export function ShareWindow(props: ShareWindowProps): ReactNode {
  const { api } = useSetup();
  const [queries] = useState(createQueryClient);
  // Here, so that a stray Escape loses nothing that was typed.
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const onEdit = (change: Partial<Draft>): void => setDraft((current) => ({ ...current, ...change }));

  return (
    <QueryClientProvider client={queries}>
      <GuestpassProvider client={api}>
        {props.isOpen && <Sharing {...props} draft={draft} onEdit={onEdit} />}
      </GuestpassProvider>
    </QueryClientProvider>
  );
}

function Sharing({ tabloId, opener, onClose, draft, onEdit }: ShareWindowProps & DraftProps): ReactNode {
  const t = useDialogWords();
  const options = useInviteOptions(tabloId);
  // One place for the outcome of the last action, so that "invited" never lingers over "cancelled".
  const [notices, setNotices] = useState<Notice[]>([]);
  const part = { tabloId, options: options.data, onOutcome: setNotices };
  const isSending = useIsMutating() > 0;

  async function addFiles(files: File[]): Promise<void> {
    if (isSending) return;
    const { read, problems } = await readFiles(t, files);
    if (read.length > 0) onEdit(withFiles(draft, read));
    setNotices(problems);
  }

  /** Anywhere on the dialog, where the browser would otherwise open the file. Dragged text is left to it. */
  function takeFiles(event: DragEvent): void {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") void addFiles([...event.dataTransfer.files]);
  }

  return (
    <Modal
      role="dialog"
      title={options.data ? t("dialog.title", { name: options.data.tabloName }) : t("dialog.untitled")}
      description={t("dialog.intro")}
      opener={opener}
      onClose={onClose}
      onDrag={takeFiles}
    >
      <InviteForm {...part} draft={draft} onEdit={onEdit} onFiles={(files) => void addFiles(files)} />
      <Notices notices={notices} />
      <Tabs
        label={t("dialog.tabs")}
        tabs={TABS.map(({ name, Panel }) => ({ title: t(`${name}.tab`), panel: <Panel {...part} /> }))}
      />
      {/* Last, so that the first field gets the focus on opening. */}
      <button
        type="button"
        onClick={onClose}
        className="gp-icon-button gp-dialog-close"
        aria-label={t("dialog.close")}
      >
        <X size={18} />
      </button>
    </Modal>
  );
}
