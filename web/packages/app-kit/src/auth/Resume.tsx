import { type ReactNode, useEffect, useState } from "react";
import { Navigate } from "react-router";

import { useServices } from "../services";
import { useSession } from "./useSession";

/** Goes to the page that the gate remembered, once. */
export function Resume(): ReactNode {
  const { redirect } = useServices();
  const session = useSession();
  const [destination] = useState(() =>
    redirect.destination(session.status === "signedIn" ? session.user.id : undefined),
  );
  useEffect(() => redirect.forget(), [redirect]);
  return <Navigate to={destination} replace />;
}
