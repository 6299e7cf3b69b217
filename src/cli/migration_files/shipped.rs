//! The SQL that is compiled in. `build/shipped.rs` makes it.

use super::File;
use crate::supabase::SCHEMA_VERSION;

/// For the example app's tables, and to be fitted by hand.
pub const EXAMPLE_ADAPTER: &str =
    include_str!("../../../migrations/20260418100000_guestpass_host_adapter.sql");
static INSTALL: &[&str] = include!(concat!(env!("OUT_DIR"), "/install"));
static MIGRATIONS: &[(u64, &[&str])] = include!(concat!(env!("OUT_DIR"), "/migrations"));

const INSTALLS: &str = "-- Installs guestpass ";
const UPGRADES: &str = "-- Upgrades guestpass from ";

pub fn install() -> String {
    format!(
        "{INSTALLS}{SCHEMA_VERSION}. Do not edit it. The sql/ folder of guestpass explains it.\n{}",
        INSTALL.concat()
    )
}

/// Every migration since that version. Each one's repairs of data need the functions of its own time.
pub fn upgrade(from: u64) -> String {
    let later = MIGRATIONS.iter().filter(|(version, _)| *version > from);
    let sql: String = later.map(|(_, pieces)| format!("\n{}", pieces.concat())).collect();
    // In one transaction, a check that the host has deferred would stop a later `alter table`.
    format!("{UPGRADES}{from} to {SCHEMA_VERSION}. Do not edit it.\nset constraints all immediate;\n{sql}")
}

/// Whether it is headed as this version's install or upgrade, and has another text.
pub fn is_edited(file: &File) -> bool {
    match file.text.strip_prefix(UPGRADES).and_then(|rest| rest.split(' ').next()?.parse().ok()) {
        Some(from) => !file.is(&upgrade(from)),
        None => file.text.starts_with(INSTALLS) && !file.is(&install()),
    }
}
