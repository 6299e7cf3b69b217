import { type ReactNode, useId } from "react";

interface ControlProps {
  id: string;
  className: string;
  "aria-describedby": string | undefined;
  "aria-invalid": true | undefined;
}

interface FieldProps {
  label: string;
  /** Gives way to `error`. */
  hint?: string;
  error?: string;
  children: (control: ControlProps) => ReactNode;
}

/** A label and a note around any control. */
export function Field({ label, hint, error, children }: FieldProps): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="gp-field">
      <label className="gp-label" htmlFor={id}>
        {label}
      </label>
      {children({
        id,
        className: "gp-input",
        "aria-describedby": note && `${id}-note`,
        "aria-invalid": error ? true : undefined,
      })}
      {note && (
        <p key={note} id={`${id}-note`} className="gp-note" role={error && "alert"}>
          {note}
        </p>
      )}
    </div>
  );
}
