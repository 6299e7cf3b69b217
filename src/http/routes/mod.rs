//! A file per resource. A route parses its input, makes one call and shapes the answer.

pub mod all_clients;
pub mod bulk;
pub mod clients;
pub mod guard;
pub mod health;
pub mod invites;
pub mod mail;
pub mod me;
pub mod metrics;
pub mod options;
pub mod setup;
mod success;
pub mod webhook;
