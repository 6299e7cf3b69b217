import { type ComponentType, createContext, type ReactNode } from "react";

/** Every word that the components show or announce by themselves. */
export interface AuthUiStrings {
  email: string;
  password: string;
  forgotPassword: string;
  showPassword: string;
  hidePassword: string;
  backHome: string;
  switchToDark: string;
  switchToLight: string;
}

export interface AuthLinkProps {
  href: string;
  className: string;
  children: ReactNode;
}

interface Settings {
  strings: AuthUiStrings;
  Link: ComponentType<AuthLinkProps> | "a";
  logo?: ReactNode;
  toolbar?: ReactNode;
}

export const defaultSettings: Settings = {
  Link: "a",
  strings: {
    email: "Email",
    password: "Password",
    forgotPassword: "Forgot password?",
    showPassword: "Show password",
    hidePassword: "Hide password",
    backHome: "Back to home",
    switchToDark: "Switch to the dark theme",
    switchToLight: "Switch to the light theme",
  },
};

export const SettingsContext = createContext(defaultSettings);
