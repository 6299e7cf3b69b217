import type { ComponentProps, ReactNode } from "react";
import { Link, type LinkProps } from "react-router";

const VARIANTS = {
  primary: "",
  secondary: "border-line bg-surface text-ink hover:bg-sunken",
};

interface ButtonProps extends Omit<ComponentProps<"button">, "className"> {
  variant?: keyof typeof VARIANTS;
  isSmall?: boolean;
  /** Shows a spinner and ignores presses, but keeps the focus, which `disabled` would drop. */
  isPending?: boolean;
}

export function Button({
  variant = "primary",
  isSmall = false,
  isPending = false,
  onClick,
  ...props
}: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      {...props}
      className={`gp-button ${VARIANTS[variant]} ${isSmall ? "px-3 text-sm pointer-fine:min-h-9" : ""}`}
      aria-busy={isPending}
      aria-disabled={isPending}
      onClick={isPending ? (event) => event.preventDefault() : onClick}
    />
  );
}

export function ButtonLink(props: Omit<LinkProps, "className">): ReactNode {
  return <Link {...props} className="gp-button" />;
}
