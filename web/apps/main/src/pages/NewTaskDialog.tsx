import { Button, useCreateTask } from "@guestpass/app-kit";
import { AuthField, AuthInfoBanner } from "@guestpass/auth-ui";
import { Plus } from "lucide-react";
import { type ReactNode, type SubmitEvent, useState } from "react";
import { useTranslation } from "react-i18next";

import { Modal } from "../ui/Modal";

export function NewTaskDialog({ tabloId }: { tabloId: string }): ReactNode {
  const { t } = useTranslation("main");
  const trigger = (
    <Button variant="secondary">
      <Plus size={18} />
      {t("newTask.title")}
    </Button>
  );
  return (
    <Modal trigger={trigger} title={t("newTask.title")} description={t("newTask.intro")}>
      {(close) => <NewTaskForm tabloId={tabloId} onDone={close} />}
    </Modal>
  );
}

function NewTaskForm({ tabloId, onDone }: { tabloId: string; onDone: () => void }): ReactNode {
  const { t } = useTranslation(["main", "kit"]);
  const create = useCreateTask(tabloId);
  const [title, setTitle] = useState("");
  const [isInternal, setInternal] = useState(false);
  const [wasSubmitted, setSubmitted] = useState(false);

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    setSubmitted(true);
    if (title.trim()) create.mutate({ title: title.trim(), is_internal: isInternal }, { onSuccess: onDone });
  }

  return (
    <form className="gp-form" noValidate onSubmit={submit}>
      {create.isError && <AuthInfoBanner variant="error">{t("kit:unconfirmed")}</AuthInfoBanner>}
      <AuthField
        label={t("newTask.name")}
        required
        maxLength={200}
        autoComplete="off"
        value={title}
        error={wasSubmitted && !title.trim() ? t("newTask.nameRequired") : undefined}
        onChange={(event) => setTitle(event.target.value)}
      />
      <label className="flex min-h-11 items-center gap-2.5 text-sm">
        <input
          type="checkbox"
          className="size-5 flex-none accent-primary"
          checked={isInternal}
          onChange={(event) => setInternal(event.target.checked)}
        />
        {t("newTask.internal")}
      </label>
      <Button type="submit" isPending={create.isPending}>
        {t("newTask.submit")}
      </Button>
    </form>
  );
}
