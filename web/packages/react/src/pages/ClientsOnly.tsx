"use client";

import type { ReactNode } from "react";

import { Gate, type GateProps } from "./Gate.js";

export type ClientsOnlyProps = GateProps;

/** Shows its children once the API's guard has said that this is a client. Row security protects the data. */
export function ClientsOnly(props: ClientsOnlyProps): ReactNode {
  return <Gate admits="client" {...props} />;
}
