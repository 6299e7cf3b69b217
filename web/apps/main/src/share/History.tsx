import { useEvents } from "@guestpass/client/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { useDateTime } from "../ui/useDateTime";
import { PagedList } from "./PagedList";
import { Row } from "./Row";

export function History({ tabloId }: { tabloId: string }): ReactNode {
  const { t } = useTranslation("main");
  const dateTime = useDateTime();
  const query = useEvents(tabloId);
  return (
    <PagedList query={query} emptyText={t("history.empty")}>
      {(event) => (
        <Row key={event.id} email={event.email} details={t(`history.types.${event.type}`)}>
          <time dateTime={event.at} className="text-xs text-muted tabular-nums">
            {dateTime(event.at)}
          </time>
        </Row>
      )}
    </PagedList>
  );
}
