// The browser's storage, which may be blocked or full. What is kept here is only ever a convenience.

type Area = "localStorage" | "sessionStorage";

export function readStored(area: Area, name: string): string | null {
  try {
    return window[area].getItem(`guestpass.${name}`);
  } catch {
    return null;
  }
}

/** Null removes the value. */
export function writeStored(area: Area, name: string, value: string | null): void {
  try {
    if (value === null) window[area].removeItem(`guestpass.${name}`);
    else window[area].setItem(`guestpass.${name}`, value);
  } catch {
    // The page then works as it does in another browser.
  }
}
