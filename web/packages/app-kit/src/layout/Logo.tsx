import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2.5 text-lg font-semibold tracking-tight text-ink">
      <span className="grid size-8 place-items-center rounded-lg bg-primary text-white">
        <KeyRound size={18} />
      </span>
      guestpass
    </span>
  );
}
