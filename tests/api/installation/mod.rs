//! Installing, upgrading and uninstalling leave the catalog as they should: promise 41.

mod schema_tools;
mod uninstall;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use xtask::stack::repo_root;

use crate::command::{Finished, guestpass};
use crate::harness::*;
use crate::upgrade::{RELEASES, files_in, upgrade};

const FLAGS: [&str; 4] = ["--tablos", "public.projects", "--admin-when", "tablo.owner_id = p_user_id"];

/// The upgrade is made of `migrations/` and the install of `sql/`, so this also holds the two to each other.
#[tokio::test]
async fn an_upgrade_from_any_release_is_one_file_and_gives_the_catalog_of_a_fresh_install() {
    for release in RELEASES {
        let (upgraded, folder) = release.project(&[]).await;
        let released = files_in(folder.path());
        upgrade(&upgraded, folder.path()).await;
        assert_eq!(files_in(folder.path()).len(), released.len() + 1);

        // The same app with the same adapter and sharing, and the install in place of the release's files.
        let is_replaced =
            |file: &PathBuf| release.digests()[1..].iter().any(|(name, _)| file.ends_with(name));
        let first = released.iter().position(is_replaced).unwrap();
        let fresh = TempDir::new().unwrap();
        copy(&released[..first], fresh.path());
        run("migrations", fresh.path(), &[]).await.exits(0);
        assert_eq!(files_in(fresh.path()).len(), first + 1, "it has an adapter");
        copy(released[first..].iter().filter(|file| !is_replaced(file)), fresh.path());
        let fresh = Supabase::private(release.is_confined, &files_in(fresh.path())).await;

        assert_same(&catalog(&upgraded).await, &catalog(&fresh).await, release.commit);
    }
}

/// Each object of the database, with its definition and grants, and the database's settings.
async fn catalog(supabase: &Supabase) -> BTreeSet<String> {
    supabase.db.column(include_str!("catalog.sql"), &[]).await.into_iter().collect()
}

#[track_caller]
fn assert_same(first: &BTreeSet<String>, second: &BTreeSet<String>, what: &str) {
    assert!(first.iter().any(|object| object.starts_with("column public.")), "{first:?}");
    let only =
        |one: &BTreeSet<String>, other| one.difference(other).map(|each| format!("{each:.400}\n")).collect();
    let (left, right): (String, String) = (only(first, second), only(second, first));
    assert!(first == second, "{what}: only in the first:\n{left}\nonly in the second:\n{right}");
}

async fn run(command: &str, dir: &Path, flags: &[&str]) -> Finished {
    guestpass(&[&[command, dir.to_str().unwrap()], flags].concat(), &[]).await
}

fn copy<'a>(files: impl IntoIterator<Item = &'a PathBuf>, dir: &Path) {
    fs::create_dir_all(dir).unwrap();
    for file in files {
        fs::copy(file, dir.join(file.file_name().unwrap())).unwrap();
    }
}

fn fixture(path: &str) -> PathBuf {
    repo_root().join("fixtures").join(path)
}

/// Storage's tables, and the app of several tenants.
fn tenants_app() -> [PathBuf; 2] {
    ["careless/20260101000000_storage.sql", "tenants/20260101000100_tenants_app.sql"].map(fixture)
}

/// Runs `init` for that app, and adds every kind of sharing call.
async fn init_tenants_app(dir: &Path) -> Finished {
    let finished = run("init", dir, &FLAGS).await;
    finished.exits(0);
    append_to_newest(dir, &fs::read_to_string(fixture("tenants/sharing.sql")).unwrap());
    finished
}

fn append_to_newest(dir: &Path, sql: &str) {
    let file = files_in(dir).pop().unwrap();
    fs::write(&file, fs::read_to_string(&file).unwrap() + sql).unwrap();
}
