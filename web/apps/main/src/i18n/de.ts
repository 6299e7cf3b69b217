import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const de: Translation<typeof en> = {
  close: "Schließen",
  cancel: "Abbrechen",
  portalLink: "Mit Ihnen geteilt",
  noTablos: "Sie haben noch keine Tablos. Legen Sie das erste an.",
  login: {
    title: "Willkommen zurück",
    intro: "Melden Sie sich im Arbeitsbereich Ihres Teams an.",
    footer: "Als Kunde eingeladen?",
    portalLink: "Zum Kundenportal",
    clientRefused: "Das ist ein Kundenkonto, daher haben wir es hier abgemeldet.",
  },
  newTablo: {
    title: "Neues Tablo",
    intro: "Nur Sie sehen es, bis Sie es teilen.",
    name: "Name",
    nameRequired: "Geben Sie dem Tablo einen Namen.",
    description: "Beschreibung (optional)",
    submit: "Tablo anlegen",
  },
  newTask: {
    title: "Neue Aufgabe",
    intro: "Die Kunden dieses Tablos sehen sie, außer sie ist intern.",
    name: "Titel",
    nameRequired: "Geben Sie der Aufgabe einen Titel.",
    internal: "Intern: samt Kommentaren vor Kunden verbergen",
    submit: "Aufgabe hinzufügen",
  },
  task: {
    internal: "Intern",
    hide: "Als intern markieren",
    show: "Kunden zeigen",
    showWarning: "Kunden sehen dann diese Aufgabe und alle ihre Kommentare, auch die früheren.",
    failed: "Die Änderung wurde nicht bestätigt. Prüfen Sie Ihre Verbindung und versuchen Sie es erneut.",
  },
};
