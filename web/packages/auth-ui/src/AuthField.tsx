import { Eye, EyeOff } from "lucide-react";
import {
  type ComponentProps,
  forwardRef,
  type ForwardRefExoticComponent,
  useContext,
  useId,
  useState,
} from "react";

import { SettingsContext } from "./settings.js";

export interface AuthFieldProps extends Omit<ComponentProps<"input">, "id" | "className" | "children"> {
  label: string;
  /** Gives way to `error`. */
  hint?: string;
  error?: string;
}

/** A labelled input. With `type="password"` it has a button that shows the text. */
export const AuthField: ForwardRefExoticComponent<AuthFieldProps> = forwardRef<
  HTMLInputElement,
  AuthFieldProps
>(function AuthField({ label, hint, error, type, ...input }, ref) {
  const { strings } = useContext(SettingsContext);
  const [isRevealed, setRevealed] = useState(false);
  const id = useId();
  const noteId = `${id}-note`;
  const isPassword = type === "password";
  return (
    <div className="gp-field">
      <label className="gp-label" htmlFor={id}>
        {label}
      </label>
      <div className="gp-control">
        <input
          aria-invalid={error ? true : undefined}
          aria-describedby={error || hint ? noteId : undefined}
          {...input}
          ref={ref}
          id={id}
          className="gp-input"
          type={isPassword && isRevealed ? "text" : type}
        />
        {isPassword && (
          <button
            type="button"
            className="gp-icon-button"
            aria-label={isRevealed ? strings.hidePassword : strings.showPassword}
            onClick={() => setRevealed(!isRevealed)}
          >
            {isRevealed ? <EyeOff size={18} /> : <Eye size={18} />}
          </button>
        )}
      </div>
      {error && (
        <p id={noteId} className="gp-note" role="alert">
          {error}
        </p>
      )}
      {hint && !error && (
        <p id={noteId} className="gp-note">
          {hint}
        </p>
      )}
    </div>
  );
});
