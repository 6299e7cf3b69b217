import type { ReactNode } from "react";

export function EmptyState({ children }: { children: ReactNode }): ReactNode {
  return (
    <p className="rounded-xl border border-dashed border-line-strong/50 px-6 py-10 text-center text-sm text-muted">
      {children}
    </p>
  );
}
