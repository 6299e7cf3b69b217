import { expect } from "@playwright/test";

import { env } from "./env";

interface Mail {
  to: { address: string }[];
  subject: string;
  html?: string;
  text?: string;
}

const KINDS = {
  setup: { subject: /invited you/, url: /\/set-password\?/ },
  notification: { subject: /gave you access/, url: /\/tablo\// },
  recovery: { subject: /password/i, url: /\/verify\?/ },
};

/** Waits for the `nth` mail of this kind to an address, and returns its link. */
export async function mailedLink(address: string, kind: keyof typeof KINDS, nth = 1): Promise<string> {
  let link = "";
  await expect(async () => {
    const mails = (await (await fetch(`${env.inbox}/api/email`)).json()) as Mail[];
    const links = mails
      .filter((mail) => mail.to[0]?.address === address && KINDS[kind].subject.test(mail.subject))
      .flatMap((mail) => urlsIn(mail).find((url) => KINDS[kind].url.test(url)) ?? []);
    link = links[nth - 1] ?? "";
    expect(link, `${kind} mail ${nth} to ${address}`).not.toBe("");
  }).toPass({ timeout: 20_000 });
  return link;
}

/** Supabase Auth's own mails have no text part. */
function urlsIn({ text = "", html = "" }: Mail): string[] {
  return `${text} ${html.replaceAll("&amp;", "&")}`.match(/http:[^\s"<>\]]+/g) ?? [];
}
