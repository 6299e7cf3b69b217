//! What happens to a client after the invite, as `docs/lifecycle.md` tells it.

mod before_reply;
mod directory;
mod domains;
mod end_dates;
mod erasure;
mod hidden_tablos;
mod hooks;
mod housekeeping;
mod input;
mod inviter_mail;
mod isolation;
mod messages;
mod older_api;
mod operator;
mod privacy;
mod promotion;
mod reminders;
mod repairs;
mod retention;
mod reused_ids;
mod roles;
mod warnings;
mod wording;

const ROLES: (&str, &str) = ("CLIENT_ROLES", "viewer,commenter");
const NO_COOLDOWN: (&str, &str) = ("RESEND_COOLDOWN_SECONDS", "0");
