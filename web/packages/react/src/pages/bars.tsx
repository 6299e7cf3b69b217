// The lines that `ClientsOnly` puts above the host's page.

import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { AccessEnd } from "./AccessEnd.js";

export function PreviewBar(): ReactNode {
  const { locale } = useSetup();
  const t = usePageWords();
  return (
    <section className="gp-root gp-bar" data-variant="preview" lang={locale} aria-label={t("preview.title")}>
      <strong>{t("preview.title")}</strong> · {t("preview.body")}
    </section>
  );
}

export function AccessEndBar({ endsAt }: { endsAt: string }): ReactNode {
  const { locale } = useSetup();
  return (
    <div className="gp-root gp-bar" role="status" lang={locale}>
      <AccessEnd endsAt={endsAt} />
    </div>
  );
}
