import type { InviteEvent } from "@guestpass/client";
import { useEvents } from "@guestpass/client/react";
import type { ReactNode } from "react";

import { type DialogWords, useDialogWords } from "../strings/dialog/index.js";
import { PagedList } from "./PagedList.js";
import type { SharePartProps } from "./part.js";
import { Row } from "./Row.js";
import { Time } from "./Time.js";

export function History({ tabloId }: SharePartProps): ReactNode {
  const t = useDialogWords();
  const query = useEvents(tabloId);
  return (
    <PagedList query={query} emptyText={t("history.empty")}>
      {(event) => (
        <Row key={event.id} title={event.email || t("history.erased")} details={describe(t, event)}>
          <Time at={event.at} />
        </Row>
      )}
    </PagedList>
  );
}

function describe(
  t: DialogWords,
  { type, email, actorName, actorEmail, viaOperator }: InviteEvent,
): ReactNode {
  // The row already names a client who acted for themselves.
  const actor = actorEmail === email ? null : (actorName ?? actorEmail);
  return (
    <>
      {/* A newer API may know more types than this package. */}
      <span>{t.find(`event.${type}`) ?? type}</span>
      {actor && <span title={actorEmail ?? undefined}>{t("history.by", { actor })}</span>}
      {viaOperator && <span>{t("history.viaOperator")}</span>}
    </>
  );
}
