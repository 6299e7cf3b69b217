import { Button, tabloPath, useCreateTablo } from "@guestpass/app-kit";
import { AuthField, AuthInfoBanner } from "@guestpass/auth-ui";
import { Plus } from "lucide-react";
import { type ReactNode, type SubmitEvent, useState } from "react";
import { useTranslation } from "react-i18next";
import { useNavigate } from "react-router";

import { Modal } from "../ui/Modal";

export function NewTabloDialog(): ReactNode {
  const { t } = useTranslation("main");
  const trigger = (
    <Button>
      <Plus size={18} />
      {t("newTablo.title")}
    </Button>
  );
  return (
    <Modal trigger={trigger} title={t("newTablo.title")} description={t("newTablo.intro")}>
      {() => <NewTabloForm />}
    </Modal>
  );
}

function NewTabloForm(): ReactNode {
  const { t } = useTranslation(["main", "kit"]);
  const navigate = useNavigate();
  const create = useCreateTablo();
  const [name, setName] = useState("");
  const [description, setDescription] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    setSubmitted(true);
    if (!name.trim()) return;
    create.mutate(
      { name: name.trim(), description: description.trim() },
      { onSuccess: (id) => void navigate(tabloPath(id)) },
    );
  }

  return (
    <form className="gp-form" noValidate onSubmit={submit}>
      {create.isError && <AuthInfoBanner variant="error">{t("kit:unconfirmed")}</AuthInfoBanner>}
      <AuthField
        label={t("newTablo.name")}
        required
        maxLength={120}
        autoComplete="off"
        value={name}
        error={wasSubmitted && !name.trim() ? t("newTablo.nameRequired") : undefined}
        onChange={(event) => setName(event.target.value)}
      />
      <AuthField
        label={t("newTablo.description")}
        autoComplete="off"
        value={description}
        onChange={(event) => setDescription(event.target.value)}
      />
      <Button type="submit" isPending={create.isPending}>
        {t("newTablo.submit")}
      </Button>
    </form>
  );
}
