import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { Client } from "@guestpass/client";
import { type ReactNode, useEffect, useRef } from "react";

import type { SharePartProps } from "./part.js";
import { RemoveClient } from "./RemoveClient.js";

export interface Notice {
  /** All but a success ask something of the admin. */
  variant: "success" | "info" | "error";
  text: string;
  details?: string[];
  /** Offers to remove them. */
  client?: Client;
}

export function Notices(props: Pick<SharePartProps, "tabloId" | "actions">): ReactNode {
  const { notices } = props.actions;
  const container = useRef<HTMLDivElement>(null);
  // The action may have been far down a long list.
  useEffect(() => {
    // Partial, since jsdom, where a host's tests run, has no scrolling.
    const element: Partial<HTMLDivElement> | null = container.current;
    if (notices.length > 0) element?.scrollIntoView?.({ block: "nearest" });
  }, [notices]);

  return (
    <div ref={container} aria-live="polite" className="gp-notices">
      {notices.map(({ variant, text, details, client }, position) => (
        <AuthInfoBanner key={`${position} ${text}`} variant={variant}>
          {text}
          {details && (
            <ul>
              {details.map((line, index) => (
                <li key={index}>{line}</li>
              ))}
            </ul>
          )}
          {client && <RemoveClient {...props} client={client} />}
        </AuthInfoBanner>
      ))}
    </div>
  );
}
