//! Black-box tests of the real binary on the local stack. A test's comment names the promise that
//! it holds guestpass to, by its number in `docs/architecture.md`.

mod harness;

mod access;
mod accounts;
mod auth_assumptions;
mod cancelling;
mod delivery;
mod doubles;
mod faults;
mod guard;
mod http;
mod inviting;
mod library;
mod links;
mod mail_content;
mod migration;
mod operations;
mod passwords;
mod pending;
mod privileges;
mod secrets;
mod speed;
mod user_tokens;
mod walk_through;
