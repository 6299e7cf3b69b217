import type { ReactNode } from "react";

interface RowProps {
  email: string;
  details: ReactNode;
  /** Actions, or whatever else goes at the end. */
  children: ReactNode;
}

export function Row({ email, details, children }: RowProps): ReactNode {
  return (
    <li className="flex flex-wrap items-center gap-x-3 gap-y-2 py-3">
      <div className="min-w-0 grow basis-40">
        <p className="text-sm font-medium wrap-anywhere">{email}</p>
        <p className="mt-1 flex flex-wrap items-center gap-x-2 gap-y-1 text-xs text-muted">{details}</p>
      </div>
      <div className="flex gap-2">{children}</div>
    </li>
  );
}
