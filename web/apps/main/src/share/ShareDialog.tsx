import { Button, type Tablo } from "@guestpass/app-kit";
import * as Tabs from "@radix-ui/react-tabs";
import { UserPlus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";

import { Modal } from "../ui/Modal";
import { ClientList } from "./ClientList";
import { History } from "./History";
import { InviteForm } from "./InviteForm";
import { type Notice, Notices } from "./Notices";
import { PendingInvites } from "./PendingInvites";

const TABS = [
  { name: "pending", Panel: PendingInvites },
  { name: "clients", Panel: ClientList },
  { name: "history", Panel: History },
] as const;

export function ShareDialog({ tablo }: { tablo: Tablo }): ReactNode {
  const { t } = useTranslation("main");
  const trigger = (
    <Button>
      <UserPlus size={18} />
      {t("share.open")}
    </Button>
  );
  return (
    <Modal trigger={trigger} title={t("share.title", { tablo: tablo.name })} description={t("share.intro")}>
      <Sharing tabloId={tablo.id} />
    </Modal>
  );
}

function Sharing({ tabloId }: { tabloId: string }): ReactNode {
  const { t } = useTranslation("main");
  // One place for the outcome of the last action, so that "invited" never lingers over "cancelled".
  const [notices, setNotices] = useState<Notice[]>([]);
  return (
    <div className="space-y-4">
      <InviteForm tabloId={tabloId} onOutcome={setNotices} />
      <Notices notices={notices} />
      <Tabs.Root defaultValue="pending">
        <Tabs.List aria-label={t("share.tabsLabel")} className="flex border-b border-line">
          {TABS.map(({ name }) => (
            <Tabs.Trigger
              key={name}
              value={name}
              className="-mb-px cursor-pointer rounded-t-lg border-b-2 border-transparent px-3 py-2.5 text-sm font-medium text-muted hover:text-ink focus-visible:-outline-offset-2 aria-selected:border-accent aria-selected:text-accent"
            >
              {t(`${name}.tab`)}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        {TABS.map(({ name, Panel }) => (
          <Tabs.Content key={name} value={name} className="mt-3 min-h-28 rounded-lg">
            <Panel tabloId={tabloId} onOutcome={setNotices} />
          </Tabs.Content>
        ))}
      </Tabs.Root>
    </div>
  );
}
