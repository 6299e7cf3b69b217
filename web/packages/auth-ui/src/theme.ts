import { useLayoutEffect, useSyncExternalStore } from "react";

type Theme = "light" | "dark";

const STORAGE_KEY = "guestpass.theme";
const listeners = new Set<() => void>();
/** Holds the choice for this page where the browser refuses storage. */
let unsavedChoice: Theme | undefined;

/** The visitor's choice, else the system's. Mirrored in `<html data-gp-theme>`, which the styles read. */
export function useTheme(): Theme {
  const theme = useSyncExternalStore<Theme>(subscribe, currentTheme, () => "light");
  useLayoutEffect(() => {
    document.documentElement.dataset.gpTheme = theme;
  }, [theme]);
  return theme;
}

export function chooseTheme(theme: Theme): void {
  try {
    localStorage.setItem(STORAGE_KEY, theme);
  } catch {
    unsavedChoice = theme;
  }
  for (const listener of listeners) listener();
}

function currentTheme(): Theme {
  return unsavedChoice ?? savedChoice() ?? (darkPreference()?.matches ? "dark" : "light");
}

function savedChoice(): Theme | undefined {
  try {
    const saved = localStorage.getItem(STORAGE_KEY);
    return saved === "light" || saved === "dark" ? saved : undefined;
  } catch {
    return undefined;
  }
}

/** jsdom, where a host's tests run, has no `matchMedia`. */
function darkPreference(): MediaQueryList | undefined {
  return typeof matchMedia === "function" ? matchMedia("(prefers-color-scheme: dark)") : undefined;
}

function subscribe(listener: () => void): () => void {
  const preference = darkPreference();
  listeners.add(listener);
  preference?.addEventListener("change", listener);
  window.addEventListener("storage", listener);
  return () => {
    listeners.delete(listener);
    preference?.removeEventListener("change", listener);
    window.removeEventListener("storage", listener);
  };
}
