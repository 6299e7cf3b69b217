import { env } from "./env";
import { eventually } from "./eventually";

interface Mail {
  to: { address: string }[];
  subject: string;
  html?: string;
  text?: string;
}

const KINDS = {
  // In any language.
  setup: { subject: /./, url: /\/set-password\?/ },
  notification: { subject: /gave you access/, url: /\/tablo\// },
  recovery: { subject: /password/i, url: /\/verify\?/ },
};

/** Waits for the `nth` mail of this kind to an address, and returns its link. */
export function mailedLink(address: string, kind: keyof typeof KINDS, nth = 1): Promise<string> {
  return eventually(`${kind} mail ${nth} to ${address}`, async () => {
    const links = (await mailsTo(address))
      .filter((mail) => KINDS[kind].subject.test(mail.subject))
      .flatMap((mail) => urlsIn(mail).find((url) => KINDS[kind].url.test(url)) ?? []);
    return links[nth - 1];
  });
}

/** Waits for the first mail to an address, and returns its text. */
export function mailedText(address: string): Promise<string> {
  return eventually(`a mail to ${address}`, async () => (await mailsTo(address))[0]?.text);
}

async function mailsTo(address: string): Promise<Mail[]> {
  const mails = (await (await fetch(`${env.inbox}/api/email`)).json()) as Mail[];
  return mails.filter((mail) => mail.to[0]?.address === address);
}

/** Supabase Auth's own mails have no text part. */
function urlsIn({ text = "", html = "" }: Mail): string[] {
  return `${text} ${html.replaceAll("&amp;", "&")}`.match(/http:[^\s"<>\]]+/g) ?? [];
}
