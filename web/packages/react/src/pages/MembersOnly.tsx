"use client";

import type { ReactNode } from "react";

import { Gate, type GateProps } from "./Gate.js";

export type MembersOnlyProps = GateProps;

/** Shows its children once the API's guard has said that this is a member. Row security protects the data. */
export function MembersOnly(props: MembersOnlyProps): ReactNode {
  return <Gate admits="member" {...props} />;
}
