export const en = {
  name: "Client portal",
  noTablos: "Nothing is shared with you at the moment. We’ll email you when that changes.",
  login: {
    intro: "Sign in to see the tablos shared with you.",
    footer: "First time here? Use the link in your invitation email.",
  },
  callback: {
    title: "Sign-in links are no longer used",
    body: "The portal uses passwords. If you don’t have one yet, choose “Forgot password?” on the sign-in page.",
  },
  setup: {
    title: "Choose your password",
    intro: "You’re invited to “{{tablo}}”. Set a password to open it.",
    submit: "Set password and continue",
    busy: "An earlier attempt is still being processed. Wait a few seconds and try again.",
    savedTitle: "Your password is set",
    savedBody: "We couldn’t sign you in automatically. Sign in with your new password to open the tablo.",
  },
  link: {
    goToLogin: "Go to sign-in",
    invalid: {
      title: "This link isn’t valid",
      body: "Check that you opened the whole link from your latest email, or ask the person who invited you for a new one.",
    },
    cancelled: {
      title: "This invitation was cancelled",
      body: "If you still need access, ask the person who invited you to invite you again.",
    },
    used: {
      title: "You already have a password",
      body: "This link has done its job. Sign in to see your tablos.",
    },
    disabled: {
      title: "This account is disabled",
      body: "Contact the person who invited you to have it restored.",
    },
    expired: {
      title: "This link has expired",
      body: "We can send a new one to the address that was invited.",
      action: "Email me a new link",
      limit:
        "We can’t send another link right now. Check your inbox, or ask the person who invited you to resend it.",
    },
    renewed: { title: "Check your inbox", body: "A new link is on its way. You can close this page." },
  },
} as const;
