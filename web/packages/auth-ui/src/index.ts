export { AuthCardShell, type AuthCardShellProps } from "./AuthCardShell.js";
export { AuthEmailPasswordForm, type AuthEmailPasswordFormProps } from "./AuthEmailPasswordForm.js";
export { AuthField, type AuthFieldProps } from "./AuthField.js";
export { AuthInfoBanner, type AuthInfoBannerProps } from "./AuthInfoBanner.js";
export { AuthThemeToggle } from "./AuthThemeToggle.js";
export { AuthUiProvider, type AuthUiProviderProps } from "./AuthUiProvider.js";
export { AuthUiScope, type AuthUiScopeProps } from "./AuthUiScope.js";
export type { AuthLinkProps, AuthUiStrings } from "./settings.js";
