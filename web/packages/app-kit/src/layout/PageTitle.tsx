import { useAppName } from "@guestpass/react";
import type { ReactNode } from "react";

/** React moves the element into `<head>`. */
export function PageTitle({ title }: { title: string }): ReactNode {
  const name = useAppName();
  return <title>{name ? `${title} · ${name}` : title}</title>;
}
