import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const de: Translation<typeof en> = {
  name: "Kundenportal",
  mainAppLink: "Ihr eigener Arbeitsbereich",
  noTablos: "Zurzeit ist nichts mit Ihnen geteilt. Wir schreiben Ihnen, wenn sich das ändert.",
  login: {
    intro: "Melden Sie sich an, um die mit Ihnen geteilten Tablos zu sehen.",
    footer: "Zum ersten Mal hier? Nutzen Sie den Link in Ihrer Einladung.",
  },
  callback: {
    title: "Anmeldelinks werden nicht mehr verwendet",
    body: "Das Portal verwendet Passwörter. Wenn Sie noch keines haben, wählen Sie bei der Anmeldung „Passwort vergessen?“.",
  },
};
