import type { en } from "./en";
import type { Translation } from "./Translation";

export const de: Translation<typeof en> = {
  authUi: {
    backHome: "Zur Startseite",
    switchToDark: "Zum dunklen Design wechseln",
    switchToLight: "Zum hellen Design wechseln",
  },
  language: "Sprache",
  signIn: "Anmelden",
  signOut: "Abmelden",
  switchAccount: "Mit einem anderen Konto anmelden",
  sessionEnded: "Ihre Sitzung ist beendet. Melden Sie sich erneut an.",
  retry: "Erneut versuchen",
  loading: "Wird geladen…",
  loadFailed: "Das Laden ist fehlgeschlagen. Prüfen Sie Ihre Verbindung.",
  unconfirmed:
    "Das Speichern wurde nicht bestätigt. Versuchen Sie es erneut: Es wird nicht doppelt gespeichert.",
  skipToContent: "Zum Inhalt springen",
  leavePreview: "Vorschau verlassen",
  notFound: {
    title: "Seite nicht gefunden",
    body: "Unter dieser Adresse gibt es nichts.",
    action: "Zu Ihren Tablos",
  },
  crash: {
    title: "Etwas ist schiefgegangen",
    body: "Meist hilft es, die Seite neu zu laden.",
    action: "Neu laden",
  },
  comments: {
    title: "Kommentare",
    titleFor: "Kommentare zu {{task}}",
    empty: "Noch keine Kommentare.",
    you: "Sie",
    unnamed: "Ohne Namen",
    label: "Ihr Kommentar",
    readers: {
      team: "Nur Ihr Team kann das lesen, solange die Aufgabe intern ist.",
      everyone: "Das Team und alle Kunden dieses Tablos können das lesen.",
    },
    submit: "Senden",
    readOnly: "Mit Ihrer Rolle können Sie Kommentare lesen, aber nicht schreiben.",
    inPreview: "Kunden, die kommentieren dürfen, haben hier ein Formular.",
    required: "Schreiben Sie zuerst etwas.",
    tooLong: "Höchstens {{max}} Zeichen.",
  },
  tablos: {
    title: "Ihre Tablos",
    progress: "Erledigte Aufgaben: {{done}} von {{total}}",
    noTasks: "Noch keine Aufgaben",
    missingTitle: "Dieses Tablo ist nicht verfügbar",
    missingBody: "Es wurde gelöscht, oder {{email}} hat keinen Zugang dazu.",
    status: {
      todo: "Zu erledigen",
      doing: "In Arbeit",
      done: "Erledigt",
    },
  },
};
