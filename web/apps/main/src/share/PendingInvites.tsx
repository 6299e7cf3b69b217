import { Badge, type BadgeTone, Button } from "@guestpass/app-kit";
import type { Invite } from "@guestpass/client";
import { useCancelInvite, usePendingInvites, useResendInvite } from "@guestpass/client/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { Confirm } from "../ui/Confirm";
import { useDateTime } from "../ui/useDateTime";
import type { SharePartProps } from "./Notices";
import { PagedList } from "./PagedList";
import { Row } from "./Row";
import { failureNotice, invitedNotice } from "./wording";

const DELIVERY_TONES: Record<Invite["delivery"], BadgeTone> = {
  queued: "neutral",
  sent: "success",
  delivered: "success",
  failed: "danger",
  bounced: "danger",
  complained: "danger",
};

export function PendingInvites(props: SharePartProps): ReactNode {
  const { t } = useTranslation("main");
  const query = usePendingInvites(props.tabloId);
  return (
    <PagedList query={query} emptyText={t("pending.empty")}>
      {(invite) => <InviteRow key={invite.id} invite={invite} {...props} />}
    </PagedList>
  );
}

function InviteRow({ invite, tabloId, onOutcome }: SharePartProps & { invite: Invite }): ReactNode {
  const { t } = useTranslation("main");
  const dateTime = useDateTime();
  const resend = useResendInvite(tabloId);
  const cancel = useCancelInvite(tabloId);
  const { id, email, status, delivery, lastSignInAt } = invite;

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
      <Badge tone={DELIVERY_TONES[delivery]}>{t(`pending.delivery.${delivery}`)}</Badge>
      <time
        dateTime={invite.expiresAt}
        className={status === "expired" ? "font-medium text-danger" : undefined}
      >
        {t(`pending.expiry.${status}`, { time: dateTime(invite.expiresAt) })}
      </time>
      {lastSignInAt && (
        <time dateTime={lastSignInAt}>{t("pending.signedIn", { time: dateTime(lastSignInAt) })}</time>
      )}
    </>
  );
  return (
    <Row email={email} details={details}>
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
        trigger={
          <Button
            variant="secondary"
            isSmall
            aria-label={t("pending.cancelFor", { email })}
            isPending={cancel.isPending}
          >
            {t("pending.cancel")}
          </Button>
        }
        title={t("pending.confirm.title")}
        description={t("pending.confirm.body", { email })}
        keepLabel={t("pending.confirm.keep")}
        confirmLabel={t("pending.confirm.action")}
        onConfirm={cancelInvite}
      />
    </Row>
  );
}
