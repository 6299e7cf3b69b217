import { GuestpassProvider, useInviteOptions } from "@guestpass/client/react";
import { QueryClientProvider } from "@tanstack/react-query";
import { Eye, X } from "lucide-react";
import { type DragEvent, type ReactNode, useState } from "react";
import { createPortal } from "react-dom";

import { useSetup } from "../context.js";
import { createQueryClient } from "../queryClient.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { ClientList } from "./ClientList.js";
import { type DraftProps, EMPTY_DRAFT, withFiles } from "./draft.js";
import { History } from "./History.js";
import { InviteForm } from "./InviteForm.js";
import { keepFromHost, Modal } from "./Modal.js";
import { Notices } from "./Notices.js";
import { PendingInvites } from "./PendingInvites.js";
import { readFiles } from "./readFiles.js";
import { Tabs } from "./Tabs.js";
import { type Actions, useActions } from "./useActions.js";

export interface ShareWindowProps {
  tabloId: string;
  previewHref: string | undefined;
  isOpen: boolean;
  /** Gets the focus back. */
  opener: HTMLElement;
  onClose: () => void;
}

type ViewProps = ShareWindowProps & { actions: Actions };

const TABS = [
  { name: "pending", Panel: PendingInvites },
  { name: "clients", Panel: ClientList },
  { name: "history", Panel: History },
] as const;

/** Holds what a closed dialog must not lose: what was typed, and what is still to be answered. */
export function ShareWindow(props: ShareWindowProps): ReactNode {
  const { api } = useSetup();
  const [queries] = useState(createQueryClient);
  const actions = useActions();
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const onEdit: DraftProps["onEdit"] = (change) =>
    setDraft((current) => ({
      ...current,
      isJustSent: false,
      ...(typeof change === "function" ? change(current) : change),
    }));

  function onClose(): void {
    actions.show([]);
    props.onClose();
  }

  const view = { ...props, actions, onClose };
  return (
    <QueryClientProvider client={queries}>
      <GuestpassProvider client={api}>
        {props.isOpen ? <Sharing {...view} draft={draft} onEdit={onEdit} /> : <LateNotices {...view} />}
      </GuestpassProvider>
    </QueryClientProvider>
  );
}

function Sharing(props: ViewProps & DraftProps): ReactNode {
  const { tabloId, previewHref, opener, onClose, actions, draft, onEdit } = props;
  const t = useDialogWords();
  const options = useInviteOptions(tabloId);
  const part = { tabloId, options, actions };

  async function addFiles(files: File[]): Promise<void> {
    const { read, problems } = await readFiles(t, files);
    if (read.length > 0) onEdit((current) => withFiles(current, read));
    actions.show(problems);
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
      <Notices {...part} />
      <Tabs
        label={t("dialog.tabs")}
        tabs={TABS.map(({ name, Panel }) => ({ title: t(`${name}.tab`), panel: <Panel {...part} /> }))}
      >
        {previewHref && (
          <a className="gp-link" href={previewHref} target="_blank" rel="noopener">
            <Eye size={16} />
            {t("dialog.preview")}
          </a>
        )}
      </Tabs>
      {/* Last, so that the first field gets the focus on opening. */}
      <CloseButton onClose={onClose} />
    </Modal>
  );
}

/** What went wrong after the dialog was closed, over the host's page. A success waits for the next opening. */
function LateNotices({ tabloId, actions, onClose }: ViewProps): ReactNode {
  const { locale } = useSetup();
  const t = useDialogWords();
  if (actions.notices.every(({ variant }) => variant === "success")) return null;
  return createPortal(
    <section
      className="gp-root gp-toast"
      lang={locale}
      aria-label={t("dialog.untitled")}
      onClick={keepFromHost}
    >
      <p className="gp-dialog-title">{t("dialog.untitled")}</p>
      <Notices tabloId={tabloId} actions={actions} />
      <CloseButton onClose={onClose} />
    </section>,
    document.body,
  );
}

function CloseButton({ onClose }: { onClose: () => void }): ReactNode {
  const t = useDialogWords();
  return (
    <button
      type="button"
      onClick={onClose}
      className="gp-icon-button gp-dialog-close"
      aria-label={t("dialog.close")}
    >
      <X size={18} />
    </button>
  );
}
