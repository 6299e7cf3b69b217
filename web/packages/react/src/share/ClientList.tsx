import type { Client } from "@guestpass/client";
import { useClients } from "@guestpass/client/react";
import { type ReactNode, useRef, useState } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { AccessForm } from "./AccessForm.js";
import { AccessTerms } from "./AccessTerms.js";
import { SearchedList } from "./PagedList.js";
import type { SharePartProps } from "./part.js";
import { RemoveClient } from "./RemoveClient.js";
import { Badge, Row } from "./Row.js";

export function ClientList(props: SharePartProps): ReactNode {
  const t = useDialogWords();
  const [q, setQ] = useState<string>();
  const query = useClients(props.tabloId, { q, order: "address" });
  return (
    <SearchedList query={query} q={q} onSearch={setQ} emptyText={t("clients.empty")}>
      {(client) => <ClientRow key={client.userId} client={client} {...props} />}
    </SearchedList>
  );
}

function ClientRow(props: SharePartProps & { client: Client }): ReactNode {
  const { client, options } = props;
  const { email, onboarded, delivery } = client;
  const t = useDialogWords();
  const changeButton = useRef<HTMLButtonElement>(null);
  const [isChanging, setChanging] = useState(false);

  function closeForm(): void {
    setChanging(false);
    changeButton.current?.focus();
  }

  const details = (
    <>
      <Badge tone={onboarded ? "success" : "neutral"}>
        {t(onboarded ? "clients.onboarded" : "clients.notOnboarded")}
      </Badge>
      {(delivery === "failed" || delivery === "bounced") && (
        <Badge tone="danger">{t("clients.notNotified")}</Badge>
      )}
      <AccessTerms options={options} access={client} />
    </>
  );
  return (
    <Row
      title={email}
      name={client.name}
      details={details}
      below={isChanging && <AccessForm {...props} onClose={closeForm} />}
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
      <RemoveClient {...props} />
    </Row>
  );
}
