import { ResetPassword } from "@guestpass/react";
import type { ReactNode } from "react";

export default function Page(): ReactNode {
  return <ResetPassword />;
}
