import type { ReactNode } from "react";

import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Page } from "../ui/Page.js";

export function Unreachable({ onRetry, footer }: { onRetry: () => void; footer?: ReactNode }): ReactNode {
  const t = usePageWords();
  return (
    <Page title={t("unreachable.title")} footer={footer}>
      <p>{t("unreachable.body")}</p>
      <Button onClick={onRetry}>{t("retry")}</Button>
    </Page>
  );
}
