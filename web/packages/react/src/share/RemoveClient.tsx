import type { Client } from "@guestpass/client";
import { useRemoveClient } from "@guestpass/client/react";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Confirm } from "./Confirm.js";
import type { SharePartProps } from "./part.js";
import { failureNotice } from "./wording.js";

type RemoveClientProps = Pick<SharePartProps, "tabloId" | "actions"> & { client: Client };

export function RemoveClient({ client: { userId, email }, tabloId, actions }: RemoveClientProps): ReactNode {
  const t = useDialogWords();
  const remove = useRemoveClient(tabloId);
  const [name, label] = [`remove ${userId}`, t("clients.removeNamed", { email })];

  function removeClient(): void {
    actions.run(name, () =>
      remove.mutateAsync(userId).then(
        () => [{ variant: "success", text: t("clients.removed", { email }) }],
        (error: unknown) => [failureNotice(t, error, label)],
      ),
    );
  }

  return (
    <Confirm
      list="clients"
      email={email}
      onConfirm={removeClient}
      label={label}
      isPending={actions.isRunning(name)}
    >
      {t("clients.remove")}
    </Confirm>
  );
}
