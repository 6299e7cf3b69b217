"use client";

import { createGuestpassClient } from "@guestpass/client";
import { type ComponentType, type ReactNode, useEffect, useMemo, useState } from "react";

import { type Setup, SetupContext } from "./context.js";
import type { Auth, FrameProps, GetCaptchaToken, GuestpassPaths, LinkProps } from "./host.js";
import { createQueryClient } from "./queryClient.js";
import { useSessionState } from "./session.js";
import { useInviteLocale } from "./strings/inviteLocale.js";
import { useLocale } from "./strings/locale.js";
import type { GuestpassStrings } from "./strings/types.js";

export interface GuestpassProps {
  /** Where the API is served, without `/api/v1`. */
  apiUrl: string;
  /** Your supabase-js client for the browser. */
  supabase: { auth: Auth };
  /** A language tag, such as `fr` or `de-CH`. By default that of the visitor's invite, else the browser's. */
  locale?: string;
  /** Called with the language of the visitor's invite, once it is known, for your own pages to follow. */
  onInviteLocale?: (locale: string) => void;
  /** Your words in place of the built-in ones, for another language or another tone. */
  strings?: GuestpassStrings;
  /** Asked for a fresh token before each call that Auth's CAPTCHA guards. */
  getCaptchaToken?: GetCaptchaToken;
  /** By default `/login` and `/reset-password`. */
  paths?: Partial<GuestpassPaths>;
  /** Your router's link, in place of a plain `<a>`. */
  linkComponent?: ComponentType<LinkProps>;
  /** Your layout for the pages, in place of the card. */
  frameComponent?: ComponentType<FrameProps>;
  children?: ReactNode;
}

/** Goes once above the other components. It renders nothing of its own. */
export function Guestpass(props: GuestpassProps): ReactNode {
  const { apiUrl, paths } = props;
  const { auth } = props.supabase;
  if (!apiUrl) throw new Error("<Guestpass> needs apiUrl, the address of the guestpass API");

  const api = useMemo(
    () =>
      createGuestpassClient({
        baseUrl: apiUrl,
        getAccessToken: async () => (await auth.getSession()).data.session?.access_token,
      }),
    [apiUrl, auth],
  );
  const [queries] = useState(createQueryClient);
  useEffect(() => {
    queries.mount();
    return () => queries.unmount();
  }, [queries]);
  const [inviteLocale, reportLocale] = useInviteLocale(props.onInviteLocale);

  const setup: Setup = {
    api,
    auth,
    queries,
    session: useSessionState(auth),
    locale: useLocale(props.locale ?? inviteLocale),
    reportLocale,
    strings: props.strings,
    getCaptchaToken: props.getCaptchaToken,
    paths: {
      ...paths,
      signIn: paths?.signIn ?? "/login",
      resetPassword: paths?.resetPassword ?? "/reset-password",
    },
    Link: props.linkComponent,
    Frame: props.frameComponent,
  };
  return <SetupContext.Provider value={setup}>{props.children}</SetupContext.Provider>;
}
