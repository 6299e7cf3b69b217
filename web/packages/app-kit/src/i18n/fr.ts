import type { en } from "./en";
import type { Translation } from "./Translation";

export const fr: Translation<typeof en> = {
  authUi: {
    backHome: "Retour à l’accueil",
    switchToDark: "Passer au thème sombre",
    switchToLight: "Passer au thème clair",
  },
  language: "Langue",
  signIn: "Se connecter",
  signOut: "Se déconnecter",
  switchAccount: "Se connecter avec un autre compte",
  sessionEnded: "Votre session a pris fin. Reconnectez-vous.",
  retry: "Réessayer",
  loading: "Chargement…",
  loadFailed: "Le chargement a échoué. Vérifiez votre connexion.",
  unconfirmed: "L’enregistrement n’a pas pu être confirmé. Réessayez : il n’y aura pas de doublon.",
  skipToContent: "Aller au contenu",
  leavePreview: "Quitter l’aperçu",
  notFound: {
    title: "Page introuvable",
    body: "Il n’y a rien à cette adresse.",
    action: "Voir vos tablos",
  },
  crash: {
    title: "Une erreur est survenue",
    body: "Recharger la page suffit en général.",
    action: "Recharger",
  },
  comments: {
    title: "Commentaires",
    titleFor: "Commentaires sur {{task}}",
    empty: "Aucun commentaire pour l’instant.",
    you: "Vous",
    unnamed: "Sans nom",
    label: "Votre commentaire",
    readers: {
      team: "Seule votre équipe peut le lire, tant que la tâche est interne.",
      everyone: "L’équipe et tous les clients de ce tablo peuvent le lire.",
    },
    submit: "Publier",
    readOnly: "Votre rôle permet de lire les commentaires, pas d’en écrire.",
    inPreview: "Un client qui peut commenter a ici un formulaire.",
    required: "Écrivez d’abord quelque chose.",
    tooLong: "{{max}} caractères au plus.",
  },
  tablos: {
    title: "Vos tablos",
    progress: "Tâches terminées : {{done}} sur {{total}}",
    noTasks: "Aucune tâche pour l’instant",
    missingTitle: "Ce tablo n’est pas disponible",
    missingBody: "Il a été supprimé, ou {{email}} n’y a pas accès.",
    status: {
      todo: "À faire",
      doing: "En cours",
      done: "Terminé",
    },
  },
};
