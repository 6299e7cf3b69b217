import { type ComponentPropsWithoutRef, forwardRef } from "react";

interface ButtonProps extends Omit<ComponentPropsWithoutRef<"button">, "className"> {
  variant?: "primary" | "secondary" | "danger";
  isSmall?: boolean;
  /** Shows a spinner and ignores presses, but keeps the focus, which `disabled` would drop. */
  isPending?: boolean;
}

export const Button = forwardRef<HTMLButtonElement, ButtonProps>(function Button(
  { variant = "primary", isSmall = false, isPending = false, onClick, ...props },
  ref,
) {
  return (
    <button
      type="button"
      {...props}
      ref={ref}
      className="gp-button"
      data-variant={variant}
      data-size={isSmall ? "small" : undefined}
      aria-busy={isPending}
      aria-disabled={isPending}
      onClick={isPending ? (event) => event.preventDefault() : onClick}
    />
  );
});
