import { de } from "./de";
import { en } from "./en";
import { es } from "./es";
import { fr } from "./fr";
import { pt } from "./pt";

declare global {
  interface Translations {
    main: typeof en;
  }
}

export const messages = { namespace: "main", languages: { en, fr, de, es, pt } };
