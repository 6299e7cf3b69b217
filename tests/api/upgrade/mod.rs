//! What was stored by, or written against, a release in `fixtures/releases` keeps working.

mod answers;
mod document;
mod every_kind;
mod release;
mod rows;
mod sharing;
mod tenant;

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempDir;
use xtask::stack::repo_root;

pub use self::release::RELEASES;
use self::release::UNCONFINED;
use crate::command::guestpass;
use crate::harness::*;

/// Adopters have applied these, and would never get an edit.
#[test]
fn a_released_migration_never_changes() {
    assert_eq!(RELEASES.map(|release| release.digests().len()), [10, 14, 15]);
    for (name, digest) in RELEASES.iter().flat_map(|release| release.digests()) {
        let sql = fs::read_to_string(repo_root().join("migrations").join(&name)).unwrap();
        assert_eq!(hex::encode(Sha256::digest(sql.replace("\r\n", "\n"))), digest, "{name}");
    }
}

#[test]
fn every_folder_of_a_release_is_tested() {
    let mut folders = files_in(&repo_root().join("fixtures/releases"));
    folders.retain(|path| path.is_dir() && !RELEASES.iter().any(|release| path.ends_with(release.commit)));
    assert_eq!(folders, [] as [PathBuf; 0]);
}

/// The seeded example app as the first release left it, and its folder of migrations, with these among them.
pub async fn released_project(more: &[PathBuf]) -> (Supabase, TempDir) {
    UNCONFINED.project(more).await
}

pub async fn add_released_rows(supabase: &Supabase) {
    UNCONFINED.add_rows(supabase).await;
}

pub async fn upgrade(supabase: &Supabase, folder: &Path) {
    guestpass(&[Path::new("migrations"), folder], &[]).await.exits(0);
    supabase.project.migrate(&files_in(folder)).await.unwrap();

    let version: String =
        supabase.db.value("select public.guestpass_schema_version() ->> 'version'", &[]).await;
    let newest = files_in(&repo_root().join("migrations")).pop().unwrap();
    assert!(newest.file_name().unwrap().to_str().unwrap().starts_with(&version), "{version}");
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}
