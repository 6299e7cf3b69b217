// What a host app may hand to the components.

import type { SupabaseClient } from "@supabase/supabase-js";
import type { ReactNode } from "react";

export type Auth = SupabaseClient["auth"];

export type GetCaptchaToken = () => string | undefined | Promise<string | undefined>;

/** Where the pages link to. */
export interface GuestpassPaths {
  signIn: string;
  resetPassword: string;
  /** A page with your other ways to sign in, such as Google. An invited member is offered it, if there is one. */
  otherSignIn?: string;
}

export interface LinkProps {
  href: string;
  className: string;
  children: ReactNode;
}

export interface FrameProps {
  title: string;
  children: ReactNode;
  footer?: ReactNode;
}
