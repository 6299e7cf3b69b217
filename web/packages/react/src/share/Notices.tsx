import { AuthInfoBanner } from "@guestpass/auth-ui";
import { type ReactNode, useEffect, useRef } from "react";

export interface Notice {
  variant: "success" | "error";
  text: string;
  details?: string[];
}

export function Notices({ notices }: { notices: Notice[] }): ReactNode {
  const container = useRef<HTMLDivElement>(null);
  // The action may have been far down a long list.
  useEffect(() => {
    // Partial, since jsdom, where a host's tests run, has no scrolling.
    const element: Partial<HTMLDivElement> | null = container.current;
    if (notices.length > 0) element?.scrollIntoView?.({ block: "nearest" });
  }, [notices]);

  return (
    <div ref={container} aria-live="polite" className="gp-notices">
      {notices.map(({ variant, text, details }) => (
        <AuthInfoBanner key={text} variant={variant}>
          {text}
          {details && (
            <ul>
              {details.map((line, index) => (
                <li key={index}>{line}</li>
              ))}
            </ul>
          )}
        </AuthInfoBanner>
      ))}
    </div>
  );
}
