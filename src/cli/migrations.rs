//! `guestpass migrations <dir>`.
//!
//! The Supabase CLI refuses a migration that is older than one it has applied, so ours get new
//! numbers. They are recognised later by the rest of their names.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use include_dir::{Dir, include_dir};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::Outcome;

static MIGRATIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/migrations");

/// From version 3 on, the Supabase CLI pushes to the local stack unless told otherwise.
pub const PUSH: &str = "`supabase db push`, with --remote for a hosted project";
const ADAPTER: &str = "guestpass_host_adapter.sql";
const VERSION_FORMAT: &str = "%Y%m%d%H%M%S";

pub fn run(dir: &Path) -> Outcome {
    for (sign, folder) in [("supabase/config.toml", "supabase/migrations"), ("config.toml", "migrations")] {
        if dir.join(sign).exists() {
            return Err(format!("name the migrations folder itself: {}", dir.join(folder).display()).into());
        }
    }
    let failed = |error: io::Error| format!("cannot write to {}: {error}", dir.display());
    fs::create_dir_all(dir).map_err(failed)?;
    let names = fs::read_dir(dir).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let names: Vec<_> = names.map_err(failed)?;
    let present: Vec<(&str, &str)> = names.iter().filter_map(|name| split(name.to_str()?)).collect();

    let mut ours: Vec<_> = MIGRATIONS
        .files()
        .filter_map(|file| Some((split(file.path().to_str()?)?, file.contents_utf8()?)))
        .collect();
    ours.sort();
    let mut missing = Vec::new();
    for ((_, name), sql) in ours {
        let Some((version, _)) = present.iter().find(|(_, other)| *other == name) else {
            missing.push((name, sql));
            continue;
        };
        let path = dir.join(format!("{version}_{name}"));
        if name != ADAPTER && !fs::read_to_string(&path).is_ok_and(|text| text.lines().eq(sql.lines())) {
            eprintln!("warning: {} differs from guestpass's own, and is left as it is", path.display());
        }
    }

    let newest = present.iter().map(|(version, _)| *version).max_by_key(|version| padded(version));
    let versions = next_versions(newest, Timestamp::now(), missing.len())
        .ok_or("no number sorts after the newest migration there; name your migrations by timestamp")?;
    for (version, (name, sql)) in versions.iter().zip(&missing) {
        let path = dir.join(format!("{version}_{name}"));
        write_whole(&path, sql).map_err(failed)?;
        println!("wrote {}", path.display());
    }

    match missing.first() {
        None => println!("Nothing to write: {} is up to date.", dir.display()),
        Some((ADAPTER, _)) => {
            println!("\nFit the first file, the host adapter, to your tables.\nThen run {PUSH}.")
        }
        Some(_) => println!("\nBefore you start this version, run {PUSH}."),
    }
    Ok(())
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
        let a_second_later = DateTime::strptime(VERSION_FORMAT, &last)
            .and_then(|time| time.checked_add(SignedDuration::from_secs(1)));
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

/// Half a file would pass for a migration that is already there.
fn write_whole(path: &Path, sql: &str) -> io::Result<()> {
    let partial = path.with_extension("partial");
    fs::File::create(&partial)?.write_all(sql.as_bytes())?;
    fs::rename(partial, path)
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
