import type { Client } from "@guestpass/client";
import { useClients, useRemoveClient } from "@guestpass/client/react";
import { type ReactNode, useRef, useState } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { AccessForm } from "./AccessForm.js";
import { Confirm } from "./Confirm.js";
import { PagedList } from "./PagedList.js";
import type { SharePartProps } from "./part.js";
import { Badge, Row } from "./Row.js";
import { Time } from "./Time.js";
import { failureNotice, roleName } from "./wording.js";

export function ClientList(props: SharePartProps): ReactNode {
  const t = useDialogWords();
  const query = useClients(props.tabloId);
  return (
    <PagedList query={query} emptyText={t("clients.empty")}>
      {(client) => <ClientRow key={client.userId} client={client} {...props} />}
    </PagedList>
  );
}

function ClientRow(props: SharePartProps & { client: Client }): ReactNode {
  const { client, tabloId, options, onOutcome } = props;
  const { userId, email, onboarded, role, accessEndsAt, lastSignInAt } = client;
  const t = useDialogWords();
  const remove = useRemoveClient(tabloId);
  const changeButton = useRef<HTMLButtonElement>(null);
  const [isChanging, setChanging] = useState(false);
  // Theirs may be one that is no longer on offer.
  const roles = [...new Set([...(options?.roles ?? []), role])];

  function removeClient(): void {
    remove.mutateAsync(userId).then(
      () => onOutcome([{ variant: "success", text: t("clients.removed", { email }) }]),
      (error: unknown) => onOutcome([failureNotice(t, error)]),
    );
  }

  function closeForm(): void {
    setChanging(false);
    changeButton.current?.focus();
  }

  const details = (
    <>
      <Badge tone={onboarded ? "success" : "neutral"}>
        {t(onboarded ? "clients.onboarded" : "clients.notOnboarded")}
      </Badge>
      {roles.length > 1 && <Badge tone="accent">{roleName(t, role)}</Badge>}
      {lastSignInAt ? (
        <Time at={lastSignInAt} phrase={(time) => t("dialog.signedIn", { time })} />
      ) : (
        <span>{t("clients.neverSignedIn")}</span>
      )}
      {accessEndsAt && <Time at={accessEndsAt} phrase={(time) => t("clients.ends", { time })} />}
    </>
  );
  return (
    <Row
      title={email}
      details={details}
      below={isChanging && <AccessForm {...props} roles={roles} onClose={closeForm} />}
    >
      <Button
        ref={changeButton}
        variant="secondary"
        isSmall
        aria-label={t("clients.changeFor", { email })}
        aria-expanded={isChanging}
        onClick={() => setChanging(!isChanging)}
      >
        {t("clients.change")}
      </Button>
      <Confirm
        list="clients"
        email={email}
        onConfirm={removeClient}
        label={t("clients.removeNamed", { email })}
        isPending={remove.isPending}
      >
        {t("clients.remove")}
      </Confirm>
    </Row>
  );
}
