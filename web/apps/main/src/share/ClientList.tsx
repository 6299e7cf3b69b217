import { Badge, Button } from "@guestpass/app-kit";
import type { Client } from "@guestpass/client";
import { useClients, useRemoveClient } from "@guestpass/client/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { Confirm } from "../ui/Confirm";
import type { SharePartProps } from "./Notices";
import { PagedList } from "./PagedList";
import { Row } from "./Row";
import { failureNotice } from "./wording";

export function ClientList(props: SharePartProps): ReactNode {
  const { t } = useTranslation("main");
  const query = useClients(props.tabloId);
  return (
    <PagedList query={query} emptyText={t("clients.empty")}>
      {(client) => <ClientRow key={client.userId} client={client} {...props} />}
    </PagedList>
  );
}

function ClientRow({ client, tabloId, onOutcome }: SharePartProps & { client: Client }): ReactNode {
  const { t } = useTranslation("main");
  const remove = useRemoveClient(tabloId);
  const { userId, email, onboarded } = client;

  function removeClient(): void {
    remove.mutateAsync(userId).then(
      () => onOutcome([{ variant: "success", text: t("clients.removed", { email }) }]),
      (error: unknown) => onOutcome([failureNotice(t, error)]),
    );
  }

  const state = (
    <Badge tone={onboarded ? "success" : "neutral"}>
      {t(onboarded ? "clients.onboarded" : "clients.notOnboarded")}
    </Badge>
  );
  return (
    <Row email={email} details={state}>
      <Confirm
        trigger={
          <Button
            variant="secondary"
            isSmall
            aria-label={t("clients.removeNamed", { email })}
            isPending={remove.isPending}
          >
            {t("clients.remove")}
          </Button>
        }
        title={t("clients.confirm.title")}
        description={t("clients.confirm.body", { email })}
        keepLabel={t("clients.confirm.keep")}
        confirmLabel={t("clients.confirm.action")}
        onConfirm={removeClient}
      />
    </Row>
  );
}
