//! Values that are parsed once and trusted from then on. No I/O.

mod access_end;
mod email;
mod history;
mod invite;
mod locale;
mod me;
mod message;
mod name;
mod password;
mod role;
mod tablo;
mod token;

pub use access_end::AccessEnd;
pub use email::EmailAddress;
pub use history::{Client, ClientAccount, Event, EventType};
pub use invite::{Delivery, Invite, InviteMode, TTL_HOURS};
pub use locale::{locale_tag, with_fallbacks};
pub use me::Me;
pub use message::PersonalMessage;
pub use name::{Invitee, PersonName};
pub use password::{Password, PasswordPolicy};
pub use role::{Role, Roles};
pub use tablo::TabloId;
pub use token::{SetupToken, StoredToken, TokenHash, TokenKey};

/// The same cases on every run, so that a failure can be repeated.
#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(20_260_418),
        failure_persistence: None,
        ..Default::default()
    }
}
