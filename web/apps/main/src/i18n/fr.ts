import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const fr: Translation<typeof en> = {
  close: "Fermer",
  cancel: "Annuler",
  portalLink: "Partagé avec vous",
  noTablos: "Vous n’avez pas encore de tablo. Créez-en un pour commencer.",
  login: {
    title: "Bon retour parmi nous",
    intro: "Connectez-vous à l’espace de votre équipe.",
    footer: "Vous êtes client ?",
    portalLink: "Aller à l’espace client",
    clientRefused: "Il s’agit d’un compte client : nous l’avons déconnecté d’ici.",
  },
  newTablo: {
    title: "Nouveau tablo",
    intro: "Il n’est visible que par vous tant que vous ne le partagez pas.",
    name: "Nom",
    nameRequired: "Donnez un nom au tablo.",
    description: "Description (facultative)",
    submit: "Créer le tablo",
  },
  newTask: {
    title: "Nouvelle tâche",
    intro: "Les clients de ce tablo la voient, sauf si elle est interne.",
    name: "Titre",
    nameRequired: "Donnez un titre à la tâche.",
    internal: "Interne : la masquer aux clients, avec ses commentaires",
    submit: "Ajouter la tâche",
  },
  task: {
    internal: "Interne",
    hide: "Marquer comme interne",
    show: "Montrer aux clients",
    showWarning: "Les clients verront cette tâche et tous ses commentaires, même les anciens.",
    failed: "La modification n’a pas pu être confirmée. Vérifiez votre connexion et réessayez.",
  },
};
