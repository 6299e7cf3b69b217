"use client";

import type { ReactNode } from "react";

import type { GateProps } from "./GateProps.js";
import { ObstacleScreen, or, RefusalScreen } from "./gateScreens.js";
import { useStanding } from "./useStanding.js";
import { VisitorContext } from "./visitor.js";

export type MembersOnlyProps = GateProps;

/** Shows its children once the API has said that this is a member. Row security protects the data. */
export function MembersOnly(props: MembersOnlyProps): ReactNode {
  const { me, obstacle, recheck } = useStanding();
  if (obstacle) return <ObstacleScreen gate={props} obstacle={obstacle} onRetry={() => void recheck()} />;
  const refusal = or(props.refused, <RefusalScreen gate={props} refusal="membersOnly" email={me.email} />);
  return (
    <VisitorContext.Provider value={{ ...me, recheck }}>
      {me.kind === "member" ? props.children : refusal}
    </VisitorContext.Provider>
  );
}
