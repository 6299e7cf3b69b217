import type { en as dialog } from "./dialog/en.js";
import type { en as pages } from "./pages/en.js";

export type PageStrings = Record<keyof typeof pages, string>;
export type DialogStrings = Record<keyof typeof dialog, string>;

/** A key as the code names it: without the ending that `count` chooses. */
export type Stem<Key> = Key extends `${infer Counted}_${Intl.LDMLPluralRule}` ? Counted : Key;

type Counted<Key> = Key extends `${infer Start}_other` ? `${Start}_${Intl.LDMLPluralRule}` : never;

/** Keys that a host may still set, though nothing shows them any more. */
type RetiredDialogKey = "clients.neverSignedIn";

/** Any of the keys of `strings/pages/en.ts` and `strings/dialog/en.ts`, and `role.<name>` for your own roles. */
export type GuestpassStrings = Partial<
  PageStrings &
    DialogStrings &
    Record<Counted<keyof DialogStrings> | RetiredDialogKey | `role.${string}`, string>
>;
