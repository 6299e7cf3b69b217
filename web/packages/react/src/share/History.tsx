import type { AccessTerms, InviteEvent } from "@guestpass/client";
import { useEvents } from "@guestpass/client/react";
import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { type DialogWords, useDialogWords } from "../strings/dialog/index.js";
import { PagedList } from "./PagedList.js";
import type { SharePartProps } from "./part.js";
import { Row } from "./Row.js";
import { formatTime, Time } from "./Time.js";
import { roleName } from "./wording.js";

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
  { type, email, actorName, actorEmail, viaOperator, before, after }: InviteEvent,
): ReactNode {
  // The row already names a client who acted for themselves.
  const actor = actorEmail === email ? null : (actorName ?? actorEmail);
  return (
    <>
      {/* A newer API may know more types than this package. */}
      <span>{t.find(`event.${type}`) ?? type}</span>
      {before && after && <Changes before={before} after={after} />}
      {actor && <span title={actorEmail ?? undefined}>{t("history.by", { actor })}</span>}
      {viaOperator && <span>{t("history.viaOperator")}</span>}
    </>
  );
}

function Changes({ before, after }: Record<"before" | "after", AccessTerms>): ReactNode {
  const t = useDialogWords();
  const { locale } = useSetup();
  const end = ({ accessEndsAt }: AccessTerms): string =>
    accessEndsAt ? formatTime(accessEndsAt, locale) : t("clients.noEnd");
  const fields = [
    { field: t("terms.role"), before: roleName(t, before.role), after: roleName(t, after.role) },
    { field: t("terms.end"), before: end(before), after: end(after) },
  ];
  return fields
    .filter((change) => change.before !== change.after)
    .map((change) => <span key={change.field}>{t("history.change", change)}</span>);
}
