import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const fr: Translation<typeof en> = {
  name: "Espace client",
  mainAppLink: "Votre propre espace",
  noTablos: "Rien n’est partagé avec vous pour l’instant. Nous vous préviendrons par e-mail.",
  login: {
    intro: "Connectez-vous pour voir les tablos partagés avec vous.",
    footer: "Première visite ? Utilisez le lien de votre e-mail d’invitation.",
  },
  callback: {
    title: "Les liens de connexion ne sont plus utilisés",
    body: "L’espace client utilise des mots de passe. Si vous n’en avez pas encore, choisissez « Mot de passe oublié ? » sur la page de connexion.",
  },
};
