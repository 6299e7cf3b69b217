import { Badge, Button, type Task, useSetInternal } from "@guestpass/app-kit";
import { AuthInfoBanner } from "@guestpass/auth-ui";
import { Eye, EyeOff } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { Modal } from "../ui/Modal";

const LINK = "gp-link gap-1.5 text-xs pointer-coarse:min-h-11";

/** Hiding a task takes one press. Showing it asks first, since what the team wrote among itself comes with it. */
export function TaskVisibility({ task }: { task: Task }): ReactNode {
  const { t } = useTranslation("main");
  const change = useSetInternal(task.id);
  const failure = change.isError && change.variables !== task.is_internal && (
    <AuthInfoBanner variant="error">{t("task.failed")}</AuthInfoBanner>
  );
  if (!task.is_internal) {
    return (
      <div className="mt-1.5">
        <button
          type="button"
          className={LINK}
          aria-busy={change.isPending}
          onClick={() => change.mutate(true)}
        >
          <EyeOff size={14} />
          {t("task.hide")}
        </button>
        {failure}
      </div>
    );
  }
  const trigger = (
    <button type="button" className={LINK}>
      <Eye size={14} />
      {t("task.show")}
    </button>
  );
  return (
    <div className="mt-1.5 flex flex-wrap items-center gap-x-3">
      <Badge tone="danger">{t("task.internal")}</Badge>
      <Modal trigger={trigger} title={task.title} description={t("task.showWarning")}>
        {(close) => (
          <div className="gp-form">
            {failure}
            <Button variant="secondary" onClick={close}>
              {t("cancel")}
            </Button>
            <Button isPending={change.isPending} onClick={() => change.mutate(false)}>
              {t("task.show")}
            </Button>
          </div>
        )}
      </Modal>
    </div>
  );
}
