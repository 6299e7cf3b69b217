import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { Button } from "./Button";
import { Spinner } from "./Spinner";

interface LoadedProps<T> {
  query: { data: T | undefined; isError: boolean; refetch: () => Promise<unknown> };
  children: (data: T) => ReactNode;
}

/** A query's data, or a spinner, or its failure. Data on screen stays when a refresh fails. */
export function Loaded<T>({ query, children }: LoadedProps<T>): ReactNode {
  const { t } = useTranslation("kit");
  if (query.data !== undefined) return children(query.data);
  if (!query.isError) return <Spinner />;
  return (
    <div className="grid justify-items-start gap-3">
      <AuthInfoBanner variant="error">{t("loadFailed")}</AuthInfoBanner>
      <Button variant="secondary" isSmall onClick={() => void query.refetch()}>
        {t("retry")}
      </Button>
    </div>
  );
}
