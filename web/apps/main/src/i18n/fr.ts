import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const fr: Translation<typeof en> = {
  close: "Fermer",
  noTablos: "Vous n’avez pas encore de tablo. Créez-en un pour commencer.",
  login: {
    title: "Bon retour parmi nous",
    intro: "Connectez-vous à l’espace de votre équipe.",
    footer: "Vous êtes client ?",
    portalLink: "Aller à l’espace client",
    expired: "Votre session a pris fin. Reconnectez-vous.",
    clientRefused: "Il s’agit d’un compte client : nous l’avons déconnecté d’ici.",
  },
  newTablo: {
    title: "Nouveau tablo",
    intro: "Il n’est visible que par vous tant que vous ne le partagez pas.",
    name: "Nom",
    nameRequired: "Donnez un nom au tablo.",
    description: "Description (facultative)",
    submit: "Créer le tablo",
    failed: "La création du tablo a échoué. Vérifiez votre connexion et réessayez.",
  },
};
