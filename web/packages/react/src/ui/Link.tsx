import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import type { GuestpassPaths, LinkProps } from "../host.js";

/** Nothing, where the host has no such page. */
export function Link({ to, ...props }: { to: keyof GuestpassPaths } & Omit<LinkProps, "href">): ReactNode {
  const { Link: Anchor = "a", paths } = useSetup();
  const href = paths[to];
  return href !== undefined && <Anchor href={href} {...props} />;
}
