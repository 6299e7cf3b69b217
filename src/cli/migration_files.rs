//! Writes guestpass's migrations into an adopter's folder.
//!
//! The Supabase CLI refuses a migration that is older than one it has applied, so ours get new
//! numbers. They are recognised later by the rest of their names.

use std::io;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::platform::{fs, write_whole};

static MIGRATIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/migrations");

/// From version 3 on, the Supabase CLI pushes to the local stack unless told otherwise.
pub const PUSH: &str = "`supabase db push`, with --remote for a hosted project";
pub const ADAPTER: &str = "guestpass_host_adapter.sql";
const VERSION_FORMAT: &str = "%Y%m%d%H%M%S";
const SECOND: SignedDuration = SignedDuration::from_secs(1);

/// A migration's file name without its version, and its text.
pub type Migration<'a> = (&'a str, &'a str);

pub struct Folder {
    dir: PathBuf,
    /// The version and the name of each migration there.
    present: Vec<(String, String)>,
}

/// In the order in which they are applied, so the adapter first.
pub fn shipped() -> Vec<Migration<'static>> {
    let mut ours: Vec<_> = MIGRATIONS
        .files()
        .filter_map(|file| Some((split(file.path().to_str()?)?, file.contents_utf8()?)))
        .collect();
    ours.sort();
    ours.into_iter().map(|((_, name), sql)| (name, sql)).collect()
}

impl Folder {
    pub fn open(dir: &Path) -> Result<Self, String> {
        super::project::require_own_folder(dir, "migrations")?;
        let names = fs::create_dir_all(dir).and_then(|()| fs::names_in(dir));
        let names = names.map_err(|error| cannot_write(dir, error))?.into_iter();
        let owned = |(version, name): (&str, &str)| (version.to_owned(), name.to_owned());
        let present = names.filter_map(|name| split(name.to_str()?).map(owned)).collect();
        Ok(Self { dir: dir.to_owned(), present })
    }

    /// The path of a migration that is there with another text.
    pub fn differing(&self, (name, sql): Migration) -> Option<PathBuf> {
        let path = self.dir.join(format!("{}_{name}", self.version_of(name)?));
        let is_same = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).lines().eq(sql.lines());
        (!fs::read(&path).is_ok_and(is_same)).then_some(path)
    }

    pub fn warn_of_edits(&self, migrations: &[Migration]) {
        for path in migrations.iter().filter_map(|migration| self.differing(*migration)) {
            eprintln!("warning: {} differs from guestpass's own, and is left as it is", path.display());
        }
    }

    /// Writes those that are not there, and gives their names.
    pub fn add<'a>(&self, migrations: &[Migration<'a>]) -> Result<Vec<&'a str>, String> {
        let missing: Vec<_> = migrations.iter().filter(|(name, _)| self.version_of(name).is_none()).collect();
        // An adapter that was deleted to be written again must still come before the rest.
        let first_of_ours = migrations.iter().filter_map(|(name, _)| self.version_of(name)).min();
        let mut versions = match (missing.first(), first_of_ours) {
            (Some((ADAPTER, _)), Some(first)) => vec![self.free_version_before(first)?],
            _ => Vec::new(),
        };
        let newest =
            self.present.iter().map(|(version, _)| version.as_str()).max_by_key(|version| padded(version));
        versions.extend(
            next_versions(newest, Timestamp::now(), missing.len() - versions.len()).ok_or(
                "no number sorts after the newest migration there; name your migrations by timestamp",
            )?,
        );
        for (version, (name, sql)) in versions.iter().zip(&missing) {
            let path = self.dir.join(format!("{version}_{name}"));
            write_whole(&path, sql.as_bytes()).map_err(|error| cannot_write(&self.dir, error))?;
            println!("wrote {}", path.display());
        }
        if missing.is_empty() {
            println!("Nothing to write: {} is up to date.", self.dir.display());
        }
        Ok(missing.into_iter().map(|(name, _)| *name).collect())
    }

    fn version_of(&self, name: &str) -> Option<&str> {
        self.present.iter().find(|(_, other)| other == name).map(|(version, _)| version.as_str())
    }

    fn free_version_before(&self, version: &str) -> Result<String, String> {
        let time = DateTime::strptime(VERSION_FORMAT, version).and_then(|time| time.checked_sub(SECOND));
        let earlier = time.ok().map(|time| time.strftime(VERSION_FORMAT).to_string());
        earlier.filter(|earlier| self.present.iter().all(|(taken, _)| taken != earlier)).ok_or_else(|| {
            "the host adapter is missing, and no number is free for it before guestpass's other files; \
             restore it, or delete those too"
                .into()
        })
    }
}

fn cannot_write(dir: &Path, error: io::Error) -> String {
    format!("cannot write to {}: {error}", dir.display())
}

/// The version and the name of what the Supabase CLI takes for a migration.
fn split(file_name: &str) -> Option<(&str, &str)> {
    let (version, name) = file_name.split_once('_')?;
    (!version.is_empty() && version.bytes().all(|b| b.is_ascii_digit()) && name.ends_with(".sql"))
        .then_some((version, name))
}

/// Versions compare as text, so a short one is as late as anything that starts with it.
fn padded(version: &str) -> String {
    format!("{version:9<14.14}")
}

/// They end a second ago where they can, so that the adopter's next migration sorts after them.
fn next_versions(newest: Option<&str>, now: Timestamp, count: usize) -> Option<Vec<String>> {
    let start = TimeZone::UTC.to_datetime(now - SignedDuration::from_secs(count as i64 + 1));
    let mut last = start.strftime(VERSION_FORMAT).to_string().max(newest.map(padded).unwrap_or_default());
    let mut next = || {
        let a_second_later =
            DateTime::strptime(VERSION_FORMAT, &last).and_then(|time| time.checked_add(SECOND));
        let later = a_second_later
            .ok()
            .map(|time| time.strftime(VERSION_FORMAT).to_string())
            .filter(|later| *later > last);
        last = later
            .or_else(|| Some((last.parse::<u64>().ok()? + 1).to_string()))
            .filter(|later| later.len() == 14)?;
        Some(last.clone())
    };
    (0..count).map(|_| next()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_sort_after_whatever_is_there() {
        let now = "2026-12-20T10:00:00Z".parse().unwrap();
        for (newest, expected) in [
            (None, Some(["20261220095958", "20261220095959"])),
            (Some("0007"), Some(["20261220095958", "20261220095959"])),
            (Some("20301231235959"), Some(["20310101000000", "20310101000001"])),
            (Some("20261220"), Some(["20261221000000", "20261221000001"])),
            (Some("20301231235958123"), Some(["20301231235959", "20310101000000"])),
            (Some("3"), Some(["40000000000000", "40000000000001"])),
            (Some("9"), None),
        ] {
            assert_eq!(
                next_versions(newest, now, 2),
                expected.map(|versions| versions.map(String::from).to_vec())
            );
        }
    }
}
