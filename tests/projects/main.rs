//! The tests of `tests/api` that depend on the host adapter, on the host in `fixtures/projects`.

#[expect(dead_code, unused_imports, reason = "only some of the harness's users are here")]
#[path = "../api/harness/mod.rs"]
mod harness;
mod host;

mod adapter;
mod lifecycle;

#[path = "../api/access.rs"]
mod access;
#[path = "../api/accounts.rs"]
mod accounts;
#[path = "../api/cancelling.rs"]
mod cancelling;
#[path = "../api/clients.rs"]
mod clients;
#[path = "../api/lifecycle/erasure.rs"]
mod erasure;
#[path = "../api/guard.rs"]
mod guard;
#[path = "../api/links.rs"]
mod links;
#[path = "../api/outside_changes.rs"]
mod outside_changes;
#[path = "../api/privileges.rs"]
mod privileges;
#[path = "../api/renewing.rs"]
mod renewing;
#[path = "../api/speed.rs"]
mod speed;
