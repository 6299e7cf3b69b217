import { type ComponentType, type ReactNode, useContext } from "react";

import { type AuthLinkProps, type AuthUiStrings, SettingsContext } from "./settings.js";

export interface AuthUiScopeProps {
  strings?: Partial<AuthUiStrings>;
  linkComponent?: ComponentType<AuthLinkProps>;
  children: ReactNode;
}

/** Changes the words or the links for part of a page. Unlike `AuthUiProvider`, it leaves `<html>` alone. */
export function AuthUiScope({ strings, linkComponent, children }: AuthUiScopeProps): ReactNode {
  const outer = useContext(SettingsContext);
  const settings = { ...outer, strings: { ...outer.strings, ...strings }, Link: linkComponent ?? outer.Link };
  return <SettingsContext.Provider value={settings}>{children}</SettingsContext.Provider>;
}
