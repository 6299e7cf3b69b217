import { attempt } from "../attempt";

/** Keeps the page that a visitor asked for while they sign in. */
export class RedirectStore {
  constructor(private readonly storageKey: string) {}

  /** With `userId`, the page is for that user alone: it was open when their session ended. */
  remember(pathAndQuery: string, userId?: string): void {
    this.forget();
    // Without storage the visitor still signs in, and starts at the home page.
    attempt(() => {
      if (userId) localStorage.setItem(`${this.storageKey}.user`, userId);
      localStorage.setItem(this.storageKey, pathAndQuery);
    });
  }

  forget(): void {
    for (const key of [this.storageKey, `${this.storageKey}.user`])
      attempt(() => localStorage.removeItem(key));
  }

  /** The remembered page if it is one of ours and not another user's, else the home page. */
  destination(userId?: string): string {
    const owner = attempt(() => localStorage.getItem(`${this.storageKey}.user`));
    if (owner && owner !== userId) return "/";
    const stored = attempt(() => localStorage.getItem(this.storageKey));
    if (!stored?.startsWith("/")) return "/";
    // The URL parser decides, as it would for the browser: `/\host` and `/<tab>/host` are other origins.
    const url = attempt(() => new URL(stored, location.origin));
    const isOurs = url?.origin === location.origin && !url.pathname.startsWith("//");
    return isOurs && !/^\/login\/*$/i.test(url.pathname) ? url.pathname + url.search : "/";
  }
}
