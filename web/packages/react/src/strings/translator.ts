import { builtInLanguage, type Language } from "./locale.js";
import type { Stem } from "./types.js";

type Values = Record<string, string | number>;
type Strings = Partial<Record<string, string>>;

export interface Translator<Key extends string> {
  (key: Stem<Key>, values?: Values): string;
  /** For a key made of something that the API said, for which there may be no words. */
  find: (key: string, values?: Values) => string | undefined;
}

/** The host's own words come first, then the locale's, then English. */
export function createTranslator<Key extends string>(
  builtIn: Record<Language, Record<Key, string>>,
  locale: string,
  own: Strings = {},
): Translator<Key> {
  const fallback: Strings = builtIn[builtInLanguage(locale) ?? "en"];

  function find(key: string, values: Values = {}): string | undefined {
    const { count } = values;
    const keys =
      typeof count === "number"
        ? [`${key}_${new Intl.PluralRules(locale).select(count)}`, `${key}_other`]
        : [key];
    const text = [own, fallback].flatMap((strings) => keys.flatMap((each) => strings[each] ?? []))[0];
    // In one pass, so that braces in a value stay as they are.
    return text?.replace(/\{(\w+)\}/g, (placeholder, name: string) => String(values[name] ?? placeholder));
  }

  return Object.assign((key: Stem<Key>, values?: Values) => find(key, values) ?? key, { find });
}
