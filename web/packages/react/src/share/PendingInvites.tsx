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
import { failureNotice, invitedNotice } from "./wording.js";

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

function InviteRow({ invite, tabloId, onOutcome }: SharePartProps & { invite: Invite }): ReactNode {
  const t = useDialogWords();
  const resend = useResendInvite(tabloId);
  const cancel = useCancelInvite(tabloId);
  const { id, email, delivery, lastSignInAt } = invite;
  const isExpired = invite.status === "expired";

  // Promises rather than `mutate`'s callbacks, which are dropped once this row has left the list.
  function resendInvite(): void {
    onOutcome([]);
    resend.mutateAsync(id).then(
      ({ inviteMode }) =>
        onOutcome([
          inviteMode === "setup"
            ? { variant: "success", text: t("pending.resent", { email }) }
            : invitedNotice(t, inviteMode, [email]),
        ]),
      (error: unknown) => onOutcome([failureNotice(t, error)]),
    );
  }

  function cancelInvite(): void {
    cancel.mutateAsync(id).then(
      () => onOutcome([{ variant: "success", text: t("pending.cancelled", { email }) }]),
      (error: unknown) => onOutcome([failureNotice(t, error)]),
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
        aria-label={t("pending.resendTo", { email })}
        isPending={resend.isPending}
        onClick={resendInvite}
      >
        {t("pending.resend")}
      </Button>
      <Confirm
        list="pending"
        email={email}
        onConfirm={cancelInvite}
        label={t("pending.cancelFor", { email })}
        isPending={cancel.isPending}
      >
        {t("pending.cancel")}
      </Confirm>
    </Row>
  );
}
