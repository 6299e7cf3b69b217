import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

export function Spinner(): ReactNode {
  const { t } = useTranslation("kit");
  return (
    // It fades in late, so that a quick answer shows no flicker.
    <div
      role="status"
      className="grid place-items-center py-12 text-muted transition-opacity delay-200 starting:opacity-0"
    >
      <LoaderCircle className="motion-safe:animate-spin" />
      <span className="sr-only">{t("loading")}</span>
    </div>
  );
}

export function PageSpinner(): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center">
      <Spinner />
    </main>
  );
}
