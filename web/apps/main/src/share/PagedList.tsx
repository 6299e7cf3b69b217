import { Button, EmptyState, Loaded } from "@guestpass/app-kit";
import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { GuestpassError } from "@guestpass/client";
import type { UseInfiniteQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

interface PagedListProps<T> {
  query: UseInfiniteQueryResult<T[], GuestpassError>;
  emptyText: string;
  children: (item: T) => ReactNode;
}

export function PagedList<T>({ query, emptyText, children }: PagedListProps<T>): ReactNode {
  const { t } = useTranslation(["main", "kit"]);
  if (query.error?.code === "mfa_required") {
    return <AuthInfoBanner variant="error">{t("errors.mfa_required")}</AuthInfoBanner>;
  }
  return (
    <Loaded query={query}>
      {(items) => (
        <div className="grid grid-cols-1 gap-2">
          {items.length > 0 ? (
            <ul className="divide-y divide-line">{items.map(children)}</ul>
          ) : (
            <EmptyState>{emptyText}</EmptyState>
          )}
          {query.isFetchNextPageError && (
            <AuthInfoBanner variant="error">{t("kit:loadFailed")}</AuthInfoBanner>
          )}
          {query.hasNextPage && (
            <Button
              variant="secondary"
              isSmall
              isPending={query.isFetchingNextPage}
              onClick={() => void query.fetchNextPage()}
            >
              {t("share.more")}
            </Button>
          )}
        </div>
      )}
    </Loaded>
  );
}
