import type { ReactNode } from "react";

import { usePageWords } from "../strings/pages/index.js";

export function Spinner(): ReactNode {
  const t = usePageWords();
  return (
    <div role="status" className="gp-spinner">
      <span className="gp-hidden">{t("loading")}</span>
    </div>
  );
}
