//! What the API gives a screen or a mail, so that it can say what happened.

mod languages;
mod links;
mod lists;
mod mail;
mod me;

const ROLES: (&str, &str) = ("CLIENT_ROLES", "viewer,commenter,approver");
const NO_COOLDOWN: (&str, &str) = ("RESEND_COOLDOWN_SECONDS", "0");
