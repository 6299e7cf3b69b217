import { useSetup } from "../../context.js";
import { createTranslator, type Translator } from "../translator.js";
import type { DialogStrings } from "../types.js";
import { de } from "./de.js";
import { en } from "./en.js";
import { es } from "./es.js";
import { fr } from "./fr.js";
import { pt } from "./pt.js";

export type DialogWords = Translator<keyof DialogStrings>;

export const dialogStrings = { en, fr, de, es, pt };

export function useDialogWords(): DialogWords {
  const { locale, strings } = useSetup();
  return createTranslator(dialogStrings, locale, strings);
}
