import type { ReactNode } from "react";

/** React moves the element into `<head>`. */
export function PageTitle({ title }: { title: string }): ReactNode {
  return <title>{`${title} · guestpass`}</title>;
}
