// What a host app may hand to the components.

import type { SupabaseClient } from "@supabase/supabase-js";
import type { ReactNode } from "react";

export type Auth = SupabaseClient["auth"];

export type GetCaptchaToken = () => string | undefined | Promise<string | undefined>;

/** Where the pages link to. */
export interface GuestpassPaths {
  signIn: string;
  resetPassword: string;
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
