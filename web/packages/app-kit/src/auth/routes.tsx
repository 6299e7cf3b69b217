import type { ComponentType } from "react";
import type { RouteObject } from "react-router";

import { NewPasswordPage } from "./NewPasswordPage";
import { ResetPasswordPage } from "./ResetPasswordPage";

/** Signing in and recovering a password, around the app's own login page. */
export function authRoutes(LoginPage: ComponentType): RouteObject[] {
  return [
    { path: "/login", Component: LoginPage },
    { path: "/reset-password", Component: ResetPasswordPage },
    { path: "/reset-password/new", Component: NewPasswordPage },
  ];
}
