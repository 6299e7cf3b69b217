import { GuestpassError, type Invite } from "@guestpass/client";
import { useCancelInvite, usePendingInvites, useResendInvite } from "@guestpass/client/react";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { AccessTerms } from "./AccessTerms.js";
import { Confirm } from "./Confirm.js";
import type { Notice } from "./Notices.js";
import { SearchedList } from "./PagedList.js";
import type { SharePartProps } from "./part.js";
import { Badge, Row, type Tone } from "./Row.js";
import { Time } from "./Time.js";
import { failureNotice, resultNotices } from "./wording.js";

const DELIVERY_TONES: Record<Invite["delivery"], Tone> = {
  queued: "neutral",
  sent: "success",
  delivered: "success",
  failed: "danger",
  bounced: "danger",
  complained: "danger",
};

export function PendingInvites(props: SharePartProps): ReactNode {
  const t = useDialogWords();
  const [q, setQ] = useState<string>();
  const query = usePendingInvites(props.tabloId, { q });
  return (
    <SearchedList query={query} q={q} onSearch={setQ} emptyText={t("pending.empty")}>
      {(invite) => <InviteRow key={invite.id} invite={invite} {...props} />}
    </SearchedList>
  );
}

function InviteRow({ invite, tabloId, options, actions }: SharePartProps & { invite: Invite }): ReactNode {
  const t = useDialogWords();
  const { api } = useSetup();
  const resend = useResendInvite(tabloId);
  const cancel = useCancelInvite(tabloId);
  const { id, email, delivery } = invite;
  const isExpired = invite.status === "expired";

  const [resendLabel, cancelLabel] = [t("pending.resendTo", { email }), t("pending.cancelFor", { email })];

  /** An invite that is no longer pending may have been accepted just now. */
  async function explain(error: unknown, action: string): Promise<Notice[]> {
    const isOver = error instanceof GuestpassError && error.code === "invite_not_pending";
    const page = isOver ? await api.listClients(tabloId, { q: email }).catch(() => undefined) : undefined;
    const client = page?.clients.find((each) => each.email === email && each.onboarded);
    return [
      client
        ? { variant: "info", text: t("pending.accepted", { email }), client }
        : failureNotice(t, error, action),
    ];
  }

  function resendInvite(): void {
    actions.run(`resend ${id}`, () =>
      resend.mutateAsync(id).then(
        (result) => {
          if (!result.mailed) return [{ variant: "info", text: t("pending.notResent", { email }) }];
          return result.inviteMode === "setup"
            ? [{ variant: "success", text: t("pending.resent", { email }) }]
            : resultNotices(t, [{ ...result, email }]);
        },
        (error: unknown) => explain(error, resendLabel),
      ),
    );
  }

  function cancelInvite(): void {
    actions.run(`cancel ${id}`, () =>
      cancel.mutateAsync(id).then(
        () => [{ variant: "success", text: t("pending.cancelled", { email }) }],
        (error: unknown) => explain(error, cancelLabel),
      ),
    );
  }

  const details = (
    <>
      <Badge tone={DELIVERY_TONES[delivery]}>{t(`delivery.${delivery}`)}</Badge>
      <Time
        at={invite.expiresAt}
        className={isExpired ? "gp-overdue" : undefined}
        phrase={(time) => t(isExpired ? "pending.expired" : "pending.expires", { time })}
      />
      <AccessTerms options={options} access={invite} />
    </>
  );
  return (
    <Row title={email} name={invite.name} details={details}>
      <Button
        variant="secondary"
        isSmall
        aria-label={resendLabel}
        isPending={actions.isRunning(`resend ${id}`)}
        onClick={resendInvite}
      >
        {t("pending.resend")}
      </Button>
      <Confirm
        list="pending"
        email={email}
        onConfirm={cancelInvite}
        label={cancelLabel}
        isPending={actions.isRunning(`cancel ${id}`)}
      >
        {t("pending.cancel")}
      </Confirm>
    </Row>
  );
}
