export const en = {
  close: "Close",
  noTablos: "You have no tablos yet. Create one to get started.",
  login: {
    title: "Welcome back",
    intro: "Sign in to your team’s workspace.",
    footer: "Invited as a client?",
    portalLink: "Go to the client portal",
    expired: "Your session has ended. Sign in again.",
    clientRefused: "That is a client account, so we signed it out here.",
  },
  newTablo: {
    title: "New tablo",
    intro: "Only you can see it until you share it.",
    name: "Name",
    nameRequired: "Give the tablo a name.",
    description: "Description (optional)",
    submit: "Create tablo",
    failed: "We couldn’t create the tablo. Check your connection and try again.",
  },
} as const;
