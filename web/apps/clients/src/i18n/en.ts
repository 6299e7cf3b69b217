export const en = {
  name: "Client portal",
  mainAppLink: "Your own workspace",
  noTablos: "Nothing is shared with you at the moment. We’ll email you when that changes.",
  login: {
    intro: "Sign in to see the tablos shared with you.",
    footer: "First time here? Use the link in your invitation email.",
  },
  callback: {
    title: "Sign-in links are no longer used",
    body: "The portal uses passwords. If you don’t have one yet, choose “Forgot password?” on the sign-in page.",
  },
} as const;
