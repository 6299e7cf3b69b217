import type { GuestpassClient } from "@guestpass/client";
import type { QueryClient } from "@tanstack/react-query";
import { type ComponentType, createContext, useContext } from "react";

import type { Auth, FrameProps, GetCaptchaToken, GuestpassPaths, LinkProps } from "./host.js";
import type { SessionState } from "./session.js";
import type { GuestpassStrings } from "./strings/types.js";

export interface Setup {
  api: GuestpassClient;
  auth: Auth;
  session: SessionState;
  /** Handed to each hook: a provider would hide the host's own query client from the host's components. */
  queries: QueryClient;
  locale: string;
  /** Takes the language of the visitor's invite. */
  reportLocale: (locale: string) => void;
  strings: GuestpassStrings | undefined;
  getCaptchaToken: GetCaptchaToken | undefined;
  paths: GuestpassPaths;
  Link: ComponentType<LinkProps> | undefined;
  Frame: ComponentType<FrameProps> | undefined;
}

export const SetupContext = createContext<Setup | null>(null);

export function useSetup(): Setup {
  const setup = useContext(SetupContext);
  if (!setup) throw new Error("The components of @guestpass/react need a <Guestpass> above them");
  return setup;
}
