//! `cargo xtask migration`, which turns what changed in `sql/` into a migration.

// The build script makes the install from `sql/`, and reads it with the same code.
#[path = "../../../build/definitions.rs"]
mod definitions;
#[path = "../../../build/folder.rs"]
mod folder;
mod migration;

use std::path::Path;

use anyhow::Result;

use self::folder::{files_below, read};
pub use self::migration::write_migration;

/// The file names of the migrations that adopters may have applied.
pub fn released_migrations(root: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for list in files_below(&root.join("fixtures/releases"), "sha256")? {
        names.extend(read(&list)?.lines().filter_map(|line| Some(line.split_once("  ")?.1.to_owned())));
    }
    Ok(names)
}
