/** Keeps the page that a visitor asked for while they sign in. */
export class RedirectStore {
  constructor(private readonly storageKey: string) {}

  remember(pathAndQuery: string): void {
    // Without storage the visitor still signs in, and starts at the home page.
    attempt(() => localStorage.setItem(this.storageKey, pathAndQuery));
  }

  forget(): void {
    attempt(() => localStorage.removeItem(this.storageKey));
  }

  /** The remembered page if it is one of ours, else the home page. */
  destination(): string {
    const stored = attempt(() => localStorage.getItem(this.storageKey));
    if (!stored?.startsWith("/")) return "/";
    // The URL parser decides, as it would for the browser: `/\host` and `/<tab>/host` are other origins.
    const url = attempt(() => new URL(stored, location.origin));
    const isOurs = url?.origin === location.origin && !url.pathname.startsWith("//");
    return isOurs && !/^\/login\/*$/i.test(url.pathname) ? url.pathname + url.search : "/";
  }
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
