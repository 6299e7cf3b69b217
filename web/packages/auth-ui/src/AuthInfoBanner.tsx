import { CircleAlert, CircleCheck, Info } from "lucide-react";
import type { ReactNode } from "react";

export interface AuthInfoBannerProps {
  variant: "success" | "error" | "info";
  children: ReactNode;
}

const ICONS = { success: CircleCheck, error: CircleAlert, info: Info };

/** A message that screen readers announce: at once for an error, politely otherwise. */
export function AuthInfoBanner({ variant, children }: AuthInfoBannerProps): ReactNode {
  const Icon = ICONS[variant];
  return (
    <div className="gp-banner" data-variant={variant} role={variant === "error" ? "alert" : "status"}>
      <Icon size={18} />
      <div>{children}</div>
    </div>
  );
}
