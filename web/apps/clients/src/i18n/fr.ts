import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const fr: Translation<typeof en> = {
  name: "Espace client",
  noTablos: "Rien n’est partagé avec vous pour l’instant. Nous vous préviendrons par e-mail.",
  login: {
    intro: "Connectez-vous pour voir les tablos partagés avec vous.",
    footer: "Première visite ? Utilisez le lien de votre e-mail d’invitation.",
  },
  callback: {
    title: "Les liens de connexion ne sont plus utilisés",
    body: "L’espace client utilise des mots de passe. Si vous n’en avez pas encore, choisissez « Mot de passe oublié ? » sur la page de connexion.",
  },
  setup: {
    title: "Choisissez votre mot de passe",
    intro: "On vous invite à rejoindre « {{tablo}} ». Définissez un mot de passe pour l’ouvrir.",
    submit: "Enregistrer et continuer",
    busy: "Une tentative précédente est encore en cours. Patientez quelques secondes et réessayez.",
    savedTitle: "Votre mot de passe est enregistré",
    savedBody:
      "La connexion automatique a échoué. Connectez-vous avec votre nouveau mot de passe pour ouvrir le tablo.",
  },
  link: {
    goToLogin: "Aller à la page de connexion",
    invalid: {
      title: "Ce lien n’est pas valide",
      body: "Vérifiez que vous avez ouvert le lien complet du dernier e-mail reçu, ou demandez-en un nouveau à votre contact.",
    },
    cancelled: {
      title: "Cette invitation a été annulée",
      body: "Si vous avez toujours besoin de cet accès, demandez à votre contact de vous inviter à nouveau.",
    },
    used: {
      title: "Vous avez déjà un mot de passe",
      body: "Ce lien n’est plus nécessaire. Connectez-vous pour voir vos tablos.",
    },
    disabled: {
      title: "Ce compte est désactivé",
      body: "Adressez-vous à votre contact pour le faire réactiver.",
    },
    expired: {
      title: "Ce lien a expiré",
      body: "Nous pouvons en envoyer un nouveau à l’adresse invitée.",
      action: "Recevoir un nouveau lien",
      limit:
        "Impossible d’envoyer un autre lien pour l’instant. Consultez vos e-mails, ou demandez à votre contact de le renvoyer.",
    },
    renewed: {
      title: "Consultez vos e-mails",
      body: "Un nouveau lien est en route. Vous pouvez fermer cette page.",
    },
  },
};
