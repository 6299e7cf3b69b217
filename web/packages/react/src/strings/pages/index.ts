import { useSetup } from "../../context.js";
import { createTranslator, type Translator } from "../translator.js";
import type { PageStrings } from "../types.js";
import { de } from "./de.js";
import { en } from "./en.js";
import { es } from "./es.js";
import { fr } from "./fr.js";
import { pt } from "./pt.js";

export type PageWords = Translator<keyof PageStrings>;

export const pageStrings = { en, fr, de, es, pt };

export function usePageWords(): PageWords {
  const { locale, strings } = useSetup();
  return createTranslator(pageStrings, locale, strings);
}
