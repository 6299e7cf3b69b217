import { useAppName } from "@guestpass/react";
import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";

export function Logo(): ReactNode {
  const name = useAppName();
  return (
    <span className="flex min-w-0 items-center gap-2.5 text-lg font-semibold tracking-tight text-ink">
      <span className="grid size-8 flex-none place-items-center rounded-lg bg-primary text-white">
        <KeyRound size={18} />
      </span>
      <span className={name === undefined ? "truncate opacity-0" : "truncate"}>{name ?? "guestpass"}</span>
    </span>
  );
}
