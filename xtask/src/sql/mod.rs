//! `sql/`, and `cargo xtask migration`, which turns what changed there into a migration.

mod definitions;
mod migration;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::definitions::{Definition, Kind, only_definitions};
pub use self::migration::write_migration;

/// Holds the statements of the next migration that are no function and no new type.
const UNRELEASED: &str = "sql/unreleased";

/// The functions and types of `sql/` as one script, for a database that has the tables.
pub fn script(root: &Path) -> Result<String> {
    Ok(current(root)?.iter().map(Definition::to_sql).collect())
}

/// The file names of the migrations that adopters may have applied.
pub fn released_migrations(root: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for list in files_below(&root.join("fixtures/releases"), "sha256")? {
        names.extend(read(&list)?.lines().filter_map(|line| Some(line.split_once("  ")?.1.to_owned())));
    }
    Ok(names)
}

/// Types come first, since functions name them, and each after the types that it names.
fn current(root: &Path) -> Result<Vec<Definition>> {
    let mut all: Vec<Definition> = Vec::new();
    let mut files = files_below(&root.join("sql"), "sql")?;
    files.retain(|file| !file.starts_with(root.join(UNRELEASED)));
    for file in files {
        for definition in only_definitions(&read(&file)?).with_context(|| format!("in {}", file.display()))? {
            ensure!(!all.iter().any(|other| other.is(&definition)), "{} is defined twice", definition.name);
            all.push(definition);
        }
    }
    all.sort_by_key(|definition| definition.kind);
    let types = all.iter().take_while(|definition| definition.kind == Kind::Type).count();
    for place in 0..types {
        let waiting = &all[place..types];
        let ready = waiting.iter().position(|each| !waiting.iter().any(|other| each.has_attribute_of(other)));
        all[place..=place + ready.context("the types of sql/ name each other in a circle")?].rotate_right(1);
    }
    Ok(all)
}

/// In the order of their paths.
fn files_below(dir: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(dir).with_context(|| format!("cannot read {}", dir.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_below(&path, extension)?);
        } else if path.extension().is_some_and(|end| end == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn read(file: &Path) -> Result<String> {
    fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}
