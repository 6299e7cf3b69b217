//! What the tests stand on: a Supabase project of their own, the real binary, and actors to call it.
//!
//! Only the test binary's own `host` knows the host app's tables, and only `db` knows guestpass's.

mod actors;
mod api;
mod auth;
mod cluster;
mod db;
mod http;
mod jwt;
mod mail;
mod operator;
pub mod package;
mod supabase;
mod tls;
mod world;

use std::time::Duration;

use uuid::Uuid;

pub use actors::{Actor, Invitee, Link};
pub use api::{Api, CLIENT_APP_URL, INVITES, Settings};
pub use auth::PLACEHOLDER_HASH;
pub use cluster::inbox;
pub use db::Db;
pub use http::{Endpoint, Fetch, Reply};
pub use jwt::{SigningKey, claims_of, with};
pub use mail::Mail;
pub use operator::{OPERATOR, Operator};
pub use supabase::{Rest, Supabase};
pub use tls::{Authority, Handshake};
pub use world::{World, scene, scene_with, scene_with_resend};

pub use crate::host::Host;

pub const PASSWORD: &str = "correct horse battery";
pub const OTHER_PASSWORD: &str = "another staple entirely";

/// Long enough for a busy machine. Only a failing test waits it out.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub struct Tablo {
    pub id: String,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    None,
    Viewer,
    Admin,
}

/// An address that no other test has used, since projects are shared one after another.
pub fn address() -> String {
    format!("{}@example.test", unique("guest"))
}

pub fn addresses(count: usize) -> Vec<String> {
    (0..count).map(|_| address()).collect()
}

/// That many hours from now, as the API writes a time.
pub fn in_hours(hours: i64) -> String {
    jiff::Timestamp::from_second(jiff::Timestamp::now().as_second() + hours * 3600).unwrap().to_string()
}

pub fn unique(prefix: &str) -> String {
    format!("{prefix}-{}", &Uuid::new_v4().simple().to_string()[..12])
}

/// Polls until `probe` finds something.
pub async fn eventually<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let found = xtask::waiting::poll(PATIENCE, async || Ok(probe().await)).await.unwrap();
    found.unwrap_or_else(|| panic!("gave up waiting for {what}"))
}

/// Polls until `condition` holds.
pub async fn until(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    eventually(what, async || condition().await.then_some(())).await;
}
