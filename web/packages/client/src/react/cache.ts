import type { GuestpassError } from "../error.js";

export const keys = {
  accounts: ["guestpass", "accounts"],
  options: (tabloId: string) => ["guestpass", "options", tabloId] as const,
  passwordPolicy: ["guestpass", "passwordPolicy"],
  tablos: ["guestpass", "tablo"],
  member: ["guestpass", "member"],
  setup: (token: string) => ["guestpass", "setup", token] as const,
  tablo: (tabloId: string) => ["guestpass", "tablo", tabloId] as const,
} as const;

/** Once, and only for a fault: a refusal would be the same again, and someone is waiting for it. */
export function retry(failures: number, { status }: GuestpassError): boolean {
  return failures < 1 && (status === undefined || status >= 500);
}
