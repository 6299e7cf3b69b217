import { type ReactNode, useEffect, useState } from "react";
import { Navigate } from "react-router";

import { useServices } from "../services";

/** Goes to the page that the gate remembered, once. */
export function Resume(): ReactNode {
  const { redirect } = useServices();
  const [destination] = useState(() => redirect.destination());
  useEffect(() => redirect.forget(), [redirect]);
  return <Navigate to={destination} replace />;
}
