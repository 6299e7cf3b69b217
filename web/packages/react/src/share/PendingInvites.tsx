import type { Invite } from "@guestpass/client";
import { useCancelInvite, usePendingInvites, useResendInvite } from "@guestpass/client/react";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { Confirm } from "./Confirm.js";
import { PagedList } from "./PagedList.js";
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
  const query = usePendingInvites(props.tabloId);
  return (
    <PagedList query={query} emptyText={t("pending.empty")}>
      {(invite) => <InviteRow key={invite.id} invite={invite} {...props} />}
    </PagedList>
  );
}

function InviteRow({ invite, tabloId, actions }: SharePartProps & { invite: Invite }): ReactNode {
  const t = useDialogWords();
  const resend = useResendInvite(tabloId);
  const cancel = useCancelInvite(tabloId);
  const { id, email, delivery, lastSignInAt } = invite;
  const isExpired = invite.status === "expired";

  const [resendLabel, cancelLabel] = [t("pending.resendTo", { email }), t("pending.cancelFor", { email })];

  function resendInvite(): void {
    actions.run(`resend ${id}`, () =>
      resend.mutateAsync(id).then(
        (result) =>
          result.inviteMode === "setup"
            ? [{ variant: "success", text: t("pending.resent", { email }) }]
            : resultNotices(t, [{ ...result, email }]),
        (error: unknown) => [failureNotice(t, error, resendLabel)],
      ),
    );
  }

  function cancelInvite(): void {
    actions.run(`cancel ${id}`, () =>
      cancel.mutateAsync(id).then(
        () => [{ variant: "success", text: t("pending.cancelled", { email }) }],
        (error: unknown) => [failureNotice(t, error, cancelLabel)],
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
      {lastSignInAt && <Time at={lastSignInAt} phrase={(time) => t("dialog.signedIn", { time })} />}
    </>
  );
  return (
    <Row title={email} details={details}>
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
