import type { ReactNode } from "react";

import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Page } from "../ui/Page.js";

/** The session stays: a second factor is verified on top of it. */
export function SecondFactor({ onRetry, footer }: { onRetry: () => void; footer?: ReactNode }): ReactNode {
  const t = usePageWords();
  return (
    <Page title={t("gate.secondFactor.title")} footer={footer}>
      <p>{t("gate.secondFactor.body")}</p>
      <Button onClick={onRetry}>{t("retry")}</Button>
    </Page>
  );
}
