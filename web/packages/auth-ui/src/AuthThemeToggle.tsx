import { Moon, Sun } from "lucide-react";
import { type ReactNode, useContext } from "react";

import { SettingsContext } from "./settings.js";
import { chooseTheme, useTheme } from "./theme.js";

/** The shell's light and dark switch, for pages that have no shell. */
export function AuthThemeToggle(): ReactNode {
  const { strings } = useContext(SettingsContext);
  const isDark = useTheme() === "dark";
  const label = isDark ? strings.switchToLight : strings.switchToDark;
  return (
    <button
      type="button"
      className="gp-icon-button"
      aria-label={label}
      title={label}
      onClick={() => chooseTheme(isDark ? "light" : "dark")}
    >
      {isDark ? <Sun size={18} /> : <Moon size={18} />}
    </button>
  );
}
