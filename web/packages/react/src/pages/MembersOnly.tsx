"use client";

import type { ReactNode } from "react";

import { Gate, type GateProps } from "./Gate.js";

export interface MembersOnlyProps extends GateProps {
  /** For a member who has yet to show a second factor: your form for it. The gate opens once it is verified. */
  secondFactor?: ReactNode;
}

/** Shows its children once the API's guard has said that this is a member. Row security protects the data. */
export function MembersOnly(props: MembersOnlyProps): ReactNode {
  return <Gate admits="member" {...props} />;
}
