import { AuthInfoBanner } from "@guestpass/auth-ui";
import { type ReactNode, useEffect, useRef } from "react";

export interface Notice {
  variant: "success" | "error";
  text: string;
  details?: string[];
}

/** What each part of the share dialog is given. */
export interface SharePartProps {
  tabloId: string;
  onOutcome: (notices: Notice[]) => void;
}

export function Notices({ notices }: { notices: Notice[] }): ReactNode {
  const container = useRef<HTMLDivElement>(null);
  // The action may have been far down a long list.
  useEffect(() => {
    if (notices.length > 0) container.current?.scrollIntoView({ block: "nearest" });
  }, [notices]);

  return (
    <div ref={container} aria-live="polite" className="scroll-my-4 space-y-2 empty:mb-0">
      {notices.map(({ variant, text, details }) => (
        <AuthInfoBanner key={text} variant={variant}>
          {text}
          {details && (
            <ul className="mt-1 list-disc pl-4">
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
