import { render, screen } from "@testing-library/react";
import { userEvent } from "@testing-library/user-event";
import { createRef } from "react";
import { expect, test, vi } from "vitest";

import { AuthCardShell, AuthEmailPasswordForm, AuthField, AuthInfoBanner, AuthUiProvider } from "./index.js";

const form = {
  email: "",
  password: "",
  onEmailChange: vi.fn(),
  onPasswordChange: vi.fn(),
  onSubmit: vi.fn(),
  submitLabel: "Go",
};

test("the shell needs no provider, and remembers the theme", async () => {
  render(
    <AuthCardShell title="Hello" backHomeHref="/home" footer="Small print">
      <AuthInfoBanner variant="error">Oops</AuthInfoBanner>
    </AuthCardShell>,
  );
  await userEvent.click(screen.getByRole("button", { name: "Switch to the dark theme" }));

  expect(document.documentElement).toHaveAttribute("data-gp-theme", "dark");
  expect(localStorage.getItem("guestpass.theme")).toBe("dark");
  expect(screen.getByRole("link", { name: "Back to home" })).toHaveAttribute("href", "/home");
  expect(screen.getByRole("alert")).toHaveTextContent("Oops");
  expect(screen.getByText("Small print")).toBeVisible();
});

test("Enter submits the form, except while it is pending", async () => {
  const onSubmit = vi.fn();
  const { rerender } = render(<AuthEmailPasswordForm {...form} onSubmit={onSubmit} />);
  await userEvent.type(screen.getByLabelText("Password"), "{Enter}");
  rerender(<AuthEmailPasswordForm {...form} onSubmit={onSubmit} isPending />);
  await userEvent.type(screen.getByLabelText("Password"), "{Enter}");

  expect(onSubmit).toHaveBeenCalledOnce();
});

test("an error describes its own field, and the password can be shown", async () => {
  render(<AuthEmailPasswordForm {...form} passwordError="Too short" />);
  await userEvent.click(screen.getByRole("button", { name: "Show password" }));

  expect(screen.getByLabelText("Password")).toHaveAccessibleDescription("Too short");
  expect(screen.getByLabelText("Password")).toHaveAttribute("type", "text");
  expect(screen.getByLabelText("Email")).not.toHaveAttribute("aria-invalid");
});

test("the provider replaces only the strings that it is given", () => {
  render(
    <AuthUiProvider strings={{ password: "Passwort" }}>
      <AuthEmailPasswordForm {...form} />
    </AuthUiProvider>,
  );

  expect(screen.getByLabelText("Passwort")).toBeVisible();
  expect(screen.getByLabelText("Email")).toBeVisible();
});

test("a field's ref is its input", () => {
  const ref = createRef<HTMLInputElement>();
  render(<AuthField label="Name" ref={ref} />);

  expect(ref.current).toBe(screen.getByLabelText("Name"));
});
