import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import type { GuestpassPaths, LinkProps } from "../host.js";

export function Link({ to, ...props }: { to: keyof GuestpassPaths } & Omit<LinkProps, "href">): ReactNode {
  const { Link: Anchor = "a", paths } = useSetup();
  return <Anchor href={paths[to]} {...props} />;
}
