import { de } from "./de";
import { en } from "./en";
import { es } from "./es";
import { fr } from "./fr";
import { pt } from "./pt";

declare global {
  interface Translations {
    portal: typeof en;
  }
}

export const messages = { namespace: "portal", languages: { en, fr, de, es, pt } };
