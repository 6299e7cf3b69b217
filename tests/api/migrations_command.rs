//! `guestpass migrations`, and what the real Supabase CLI makes of the files that it writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;
use xtask::stack::{SupabaseCli, repo_root};

use crate::command::{Finished, finish, guestpass};
use crate::harness::*;

const ADAPTER: &str = "guestpass_host_adapter.sql";

#[tokio::test]
async fn it_makes_the_folder_and_writes_every_migration_in_order_without_settings() {
    let app = TempDir::new().unwrap();
    let dir = app.path().join("my app/supabase/migrations");

    write_into(&dir).await.exits(0).says("host adapter").says("supabase db push");

    assert_eq!(without_versions(&dir), without_versions(&repo_root().join("migrations")));
    assert!(files(&dir).keys().next().unwrap().ends_with(ADAPTER));
}

#[tokio::test]
async fn new_files_sort_after_whatever_is_there_and_leave_it_alone() {
    for newest in ["0042_counted.sql", "20240101_short.sql", "20991231235959_from_the_future.sql"] {
        let dir = TempDir::new().unwrap();
        for name in ["0001_first.sql", newest, "README.md"] {
            fs::write(dir.path().join(name), name).unwrap();
        }
        let before = files(dir.path());

        write_into(dir.path()).await.exits(0);

        let mut written = files(dir.path());
        for (name, text) in before {
            assert_eq!(written.remove(&name), Some(text));
        }
        let versions: Vec<_> = written.keys().map(|name| version(name)).collect();
        assert_eq!(versions.len(), files(&repo_root().join("migrations")).len());
        assert!(versions[0] > version(newest) && versions.is_sorted_by(|a, b| a < b), "{versions:?}");
        assert!(versions.iter().all(|version| version.len() == 14), "{versions:?}");
    }
}

#[tokio::test]
async fn a_second_run_writes_nothing_and_keeps_an_edited_adapter() {
    let dir = TempDir::new().unwrap();
    write_into(dir.path()).await.exits(0);
    fs::write(find(dir.path(), ADAPTER), "-- fitted to our tables").unwrap();
    let before = files(dir.path());

    let again = write_into(dir.path()).await;

    assert_eq!(again.exits(0).says("Nothing to write").stderr, "");
    assert_eq!(files(dir.path()), before);
}

#[tokio::test]
async fn an_upgrade_writes_only_what_is_new_after_the_apps_later_migrations() {
    let dir = TempDir::new().unwrap();
    write_into(dir.path()).await.exits(0);
    let (name, sql) = without_versions(dir.path()).pop().unwrap();
    fs::remove_file(find(dir.path(), &name)).unwrap();
    fs::write(dir.path().join("20990101000000_the_apps_own.sql"), "select 1;").unwrap();
    let mut expected = files(dir.path());

    let upgrade = write_into(dir.path()).await;

    expected.insert(format!("20990101000001_{name}"), sql);
    assert_eq!(files(dir.path()), expected);
    assert!(!upgrade.exits(0).stdout.contains("adapter"), "{upgrade}");
}

#[tokio::test]
async fn an_edit_to_another_file_is_kept_and_warned_of_but_windows_line_ends_are_not() {
    let dir = TempDir::new().unwrap();
    write_into(dir.path()).await.exits(0);
    for (name, sql) in files(dir.path()) {
        fs::write(dir.path().join(name), sql.replace('\n', "\r\n")).unwrap();
    }
    fs::write(find(dir.path(), "guestpass_outbox.sql"), "-- edited").unwrap();
    let before = files(dir.path());

    let again = write_into(dir.path()).await;

    assert_eq!(again.exits(0).says("guestpass_outbox.sql differs").stderr.lines().count(), 1, "{again}");
    assert_eq!(files(dir.path()), before);
}

#[tokio::test]
async fn a_wrong_folder_is_refused_with_the_reason_and_gets_no_file() {
    let app = TempDir::new().unwrap();
    let (supabase, counted) = (app.path().join("supabase"), app.path().join("counted"));
    for (dir, file) in [(&supabase, "config.toml"), (&counted, "9_last.sql")] {
        fs::create_dir(dir).unwrap();
        fs::write(dir.join(file), "").unwrap();
    }
    let meant = supabase.join("migrations").display().to_string();

    for (dir, reason) in [
        (app.path(), meant.as_str()),
        (&supabase, &meant),
        (&supabase.join("config.toml"), "cannot write to"),
        (&supabase.join("config.toml/below"), "cannot write to"),
        (&counted, "by timestamp"),
    ] {
        write_into(dir).await.exits(1).says(reason);
    }
    guestpass(&["migrations"], &[]).await.exits(2).says("<DIR>");
    guestpass(&["migrations", ""], &[]).await.exits(2).says("<DIR>");

    assert_eq!([app.path(), &supabase, &counted].map(|dir| fs::read_dir(dir).unwrap().count()), [2, 1, 1]);
}

#[tokio::test]
async fn the_supabase_cli_pushes_them_to_a_new_project_and_its_advisors_are_content() {
    assert_pushes_cleanly(false).await;
}

#[tokio::test]
async fn the_supabase_cli_pushes_them_to_a_project_with_automatic_grants_and_its_advisors_are_content() {
    assert_pushes_cleanly(true).await;
}

async fn assert_pushes_cleanly(automatic_grants: bool) {
    let cli = SupabaseCli::ensure().await.unwrap();
    let supabase = Supabase::private(automatic_grants, &[]).await;
    let project = supabase.project.clone();
    let app = example_app_without_guestpass();
    let dir = app.path().join("supabase/migrations");
    let push = async || finish(cli.db("push", &project, app.path())).await;
    // Once this is applied, the CLI refuses anything under the numbers that guestpass's files ship with.
    fs::write(dir.join("20990101000000_the_apps_latest.sql"), "select 1;").unwrap();
    push().await.exits(0);

    write_into(&dir).await.exits(0);
    for (place, (_, sql)) in example_files(|name| name > "20261").enumerate() {
        fs::write(dir.join(format!("2100010100000{place}_since_guestpass.sql")), sql).unwrap();
    }
    push().await.exits(0);

    let sql = "select version || '_' || name || '.sql' from supabase_migrations.schema_migrations order by 1";
    assert_eq!(supabase.db.column::<String>(sql, &[]).await, Vec::from_iter(files(&dir).into_keys()));
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    // The last migration tells PostgREST to reload, so nobody else has to.
    until("readiness", async || world.api.http.get("/readyz").reply().await.status == 200).await;
    let client = world.client(&admin, &tablo).await;
    world.host.assert_reads(&client, &[&tablo]).await;

    // This shows that the advisors do look at the database.
    world
        .db
        .script("create table public.bait (id int primary key); grant select on public.bait to anon")
        .await;
    let mut advisors = cli.db("advisors", &project, app.path());
    advisors.args(["--level=warn", "--output-format=json"]);
    let advice = finish(advisors).await;
    let report: Value = serde_json::from_str(&advice.exits(0).stdout).expect(&advice.stdout);
    let findings = report["results"].as_array().expect(&advice.stdout).iter();
    let subjects: Vec<_> = findings.map(|finding| finding["metadata"]["name"].as_str()).collect();
    assert_eq!(subjects, [Some("bait")], "{report:#}");
}

fn example_app_without_guestpass() -> TempDir {
    let app = TempDir::new().unwrap();
    let (example, copy) = (repo_root().join("supabase"), app.path().join("supabase"));
    fs::create_dir_all(copy.join("migrations")).unwrap();
    fs::copy(example.join("config.toml"), copy.join("config.toml")).unwrap();
    for (name, sql) in example_files(|name| name < "20261") {
        fs::write(copy.join("migrations").join(name), sql).unwrap();
    }
    app
}

/// Those that are the app's own.
fn example_files(is_wanted: fn(&str) -> bool) -> impl Iterator<Item = (String, String)> {
    let all = files(&repo_root().join("supabase/migrations")).into_iter();
    all.filter(move |(name, _)| name.contains("_example_") && is_wanted(name))
}

async fn write_into(dir: &Path) -> Finished {
    guestpass(&[Path::new("migrations"), dir], &[]).await
}

/// Each file's name and text.
fn files(dir: &Path) -> BTreeMap<String, String> {
    let entries = fs::read_dir(dir).unwrap().map(Result::unwrap);
    entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap()))
        .collect()
}

fn without_versions(dir: &Path) -> Vec<(String, String)> {
    files(dir).into_iter().map(|(name, sql)| (name[version(&name).len() + 1..].to_owned(), sql)).collect()
}

fn version(name: &str) -> &str {
    name.split_once('_').unwrap().0
}

fn find(dir: &Path, ending: &str) -> PathBuf {
    dir.join(files(dir).into_keys().find(|name| name.ends_with(ending)).unwrap())
}
