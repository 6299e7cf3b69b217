import type { ComponentType, ReactNode } from "react";

import { type AuthLinkProps, type AuthUiStrings, defaultSettings, SettingsContext } from "./settings.js";
import { useTheme } from "./theme.js";

export interface AuthUiProviderProps {
  /** Those left out stay in English. */
  strings?: Partial<AuthUiStrings>;
  /** Shown above the card. */
  logo?: ReactNode;
  /** Shown beside the theme toggle: a language switch, say. */
  toolbar?: ReactNode;
  /** Your router's link, in place of a plain `<a>`. */
  linkComponent?: ComponentType<AuthLinkProps>;
  children: ReactNode;
}

/** Optional. Gives the components below it your words, logo and links. */
export function AuthUiProvider({
  strings,
  logo,
  toolbar,
  linkComponent,
  children,
}: AuthUiProviderProps): ReactNode {
  // So that the theme also holds on pages without a toggle.
  useTheme();
  const settings = {
    strings: { ...defaultSettings.strings, ...strings },
    Link: linkComponent ?? defaultSettings.Link,
    logo,
    toolbar,
  };
  return <SettingsContext.Provider value={settings}>{children}</SettingsContext.Provider>;
}
