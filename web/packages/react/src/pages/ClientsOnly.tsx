"use client";

import type { ReactNode } from "react";

import { Gate, type GateProps } from "./Gate.js";

export type ClientsOnlyProps = GateProps;

/** Shows its children to a client, and to a member who is a guest of some tablo. Row security protects the data. */
export function ClientsOnly(props: ClientsOnlyProps): ReactNode {
  return <Gate admits="client" {...props} />;
}
