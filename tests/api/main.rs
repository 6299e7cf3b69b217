//! Black-box tests of the real binary on the local stack. A test's comment names the promise that
//! it holds guestpass to, by its number in `docs/architecture.md`.

mod command;
mod harness;
mod host;

mod access;
mod accounts;
mod auth_assumptions;
mod bulk;
mod cancelling;
mod clients;
mod connections;
mod delivery;
mod doctor;
mod doubles;
mod events;
mod faults;
mod guard;
mod http;
mod inviting;
mod library;
mod links;
mod mail_content;
mod mail_flush;
mod metrics;
mod migration;
mod migrations_command;
mod openapi;
mod operations;
mod overload;
mod passwords;
mod pending;
mod privileges;
mod rate_limits;
mod renewing;
mod resending;
mod secrets;
mod settings;
mod speed;
mod tablo_ids;
mod templates;
mod user_tokens;
mod walk_through;
mod webhook;
