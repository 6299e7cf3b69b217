import type { ReactNode } from "react";

interface RowProps {
  title: string;
  /** The person's name, which goes before an address in `title`. */
  name?: string | null;
  details: ReactNode;
  /** Actions, or whatever else goes at the end. */
  children: ReactNode;
  /** On a line of its own. */
  below?: ReactNode;
}

export type Tone = "neutral" | "accent" | "success" | "danger";

export function Row({ title, name, details, children, below }: RowProps): ReactNode {
  return (
    <li className="gp-row">
      <div className="gp-row-text">
        <p className="gp-row-title">
          {name && (
            <>
              <bdi>{name}</bdi>{" "}
            </>
          )}
          <span>{title}</span>
        </p>
        <p className="gp-row-details">{details}</p>
      </div>
      <div className="gp-row-end">{children}</div>
      {below}
    </li>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="gp-badge" data-tone={tone}>
      {children}
    </span>
  );
}
