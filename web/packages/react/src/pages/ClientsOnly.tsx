"use client";

import type { Me } from "@guestpass/client";
import { type ReactNode, useEffect, useRef, useState } from "react";

import { useSetup } from "../context.js";
import { useReportLocale } from "../strings/inviteLocale.js";
import { usePageWords } from "../strings/pages/index.js";
import { AccessEndBar, PreviewBar } from "./bars.js";
import type { GateProps } from "./GateProps.js";
import { ObstacleScreen, or, type Refusal, RefusalScreen } from "./gateScreens.js";
import { useStanding } from "./useStanding.js";
import { VisitorContext } from "./visitor.js";

const RECHECK_MS = 30_000;

export interface ClientsOnlyProps extends GateProps {
  /** The tablo that the page shows. Only its guests are let in, and they are told when their access ends. */
  tabloId?: string;
  /** A tablo's id, as given to `createGuestClient`. Only its admins are let in, under a banner. */
  preview?: string;
  /** In place of the built-in screen for a client without access. */
  noAccess?: ReactNode;
  /** Called when access ends while the page is open. The children are gone by then: clear your caches. */
  onAccessEnded?: () => void;
  /** Shows the children to whoever is signed in, while the API has never answered. Not in a preview. */
  admitsInOutage?: boolean;
}

/** Shows its children to a client or an invited member, while they have access. Row security protects the data. */
export function ClientsOnly(props: ClientsOnlyProps): ReactNode {
  const { preview, tabloId } = props;
  const isPreview = preview !== undefined;
  const t = usePageWords();
  const { me, obstacle, recheck } = useStanding({ tabloId: preview ?? tabloId, everyMs: RECHECK_MS });
  useReportLocale(isPreview ? undefined : me?.locale, me?.kind === "client");
  const refusal = useRefusal(me, props);

  if (obstacle && !(obstacle === "unreachable" && props.admitsInOutage && !isPreview)) {
    const note = isPreview ? undefined : t("gate.clientsOnly.secondFactor");
    return (
      <ObstacleScreen
        gate={props}
        obstacle={obstacle}
        onRetry={() => void recheck()}
        secondFactorNote={note}
      />
    );
  }
  const own = me?.kind === "client" && !isPreview ? props.noAccess : props.refused;
  return (
    <VisitorContext.Provider value={{ ...me, recheck }}>
      {me && refusal ? (
        or(own, <RefusalScreen gate={props} refusal={refusal} email={me.email} />)
      ) : (
        <>
          {isPreview ? <PreviewBar /> : me?.access?.endsAt && <AccessEndBar endsAt={me.access.endsAt} />}
          {props.children}
        </>
      )}
    </VisitorContext.Provider>
  );
}

/** The API says only whether there is access. That it has ended is known from having seen it. */
function useRefusal(me: Me | undefined, props: ClientsOnlyProps): Refusal | undefined {
  const { preview, tabloId, onAccessEnded } = props;
  const visit = JSON.stringify([useSetup().session.current?.user.id, tabloId]);
  const [admittedVisit, setAdmittedVisit] = useState<string>();
  const isGuest = preview === undefined && (tabloId === undefined ? me?.hasAccess : Boolean(me?.access));
  if (isGuest && admittedVisit !== visit) setAdmittedVisit(visit);
  const hasEnded = me !== undefined && preview === undefined && !isGuest && admittedVisit === visit;

  const wasEnded = useRef(false);
  useEffect(() => {
    if (hasEnded && !wasEnded.current) onAccessEnded?.();
    wasEnded.current = hasEnded;
  }, [hasEnded, onAccessEnded]);

  if (!me || isGuest) return undefined;
  if (preview !== undefined) return me.isAdmin ? undefined : "notAdmin";
  if (hasEnded) return "ended";
  if (me.hasPendingInvite) return "invited";
  return me.kind === "member" && !me.hasAccess ? "clientsOnly" : "noAccess";
}
