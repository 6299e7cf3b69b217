//! What happens to a client after the invite, as `docs/lifecycle.md` tells it.

mod before_reply;
mod directory;
mod domains;
mod end_dates;
mod erasure;
mod input;
mod inviter_mail;
mod messages;
mod older_api;
mod operator;
mod promotion;
mod reminders;
mod roles;
mod wording;

const ROLES: (&str, &str) = ("CLIENT_ROLES", "viewer,commenter");
const NO_COOLDOWN: (&str, &str) = ("RESEND_COOLDOWN_SECONDS", "0");
