//! `guestpass migrations`, and what the real Supabase CLI makes of the files that it writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;
use tempfile::TempDir;
use xtask::stack::{SupabaseCli, repo_root};

use crate::command::{Finished, finish, guestpass};
use crate::harness::*;

const ADAPTER: &str = "guestpass_host_adapter.sql";
const INSTALL: &str = "guestpass_install.sql";

#[tokio::test]
async fn it_makes_the_folder_and_writes_the_adapter_and_the_install_without_settings() {
    let app = TempDir::new().unwrap();
    let dir = app.path().join("my app/supabase/migrations");

    assert_eq!(write_into(&dir).await.exits(0).says("host adapter").says("supabase db push").stderr, "");

    let [adapter, install] = without_versions(&dir).try_into().unwrap();
    assert_eq!(adapter, without_versions(&repo_root().join("migrations"))[0]);
    assert_eq!(install.0, INSTALL);
}

#[tokio::test]
async fn new_files_go_on_from_the_apps_own_numbers_and_leave_its_files_alone() {
    for (newest, expected) in [
        ("0042_counted.sql", ["0043", "0044"]),
        ("20240101_short.sql", ["20240102", "20240103"]),
        ("20991231235959_from_the_future.sql", ["21000101000000", "21000101000001"]),
    ] {
        let dir = TempDir::new().unwrap();
        for name in ["0001_first.sql", newest, "README.md"] {
            fs::write(dir.path().join(name), name).unwrap();
        }
        let before = files(dir.path());

        write_into(dir.path()).await.exits(0).says(&format!("a number above {}", expected[1]));

        let mut written = files(dir.path());
        for (name, text) in before {
            assert_eq!(written.remove(&name), Some(text));
        }
        assert_eq!(written.keys().map(|name| version(name)).collect::<Vec<_>>(), expected);
    }
}

#[tokio::test]
async fn a_migration_that_the_cli_makes_right_afterwards_sorts_last() {
    let (cli, app) = (SupabaseCli::ensure().await.unwrap(), TempDir::new().unwrap());
    let dir = app.path().join("supabase/migrations");
    let new = async |name| {
        let mut command = cli.command(app.path());
        command.args(["migration", "new", name]).stdin(Stdio::null());
        finish(command).await.exits(0);
    };

    new("before").await;
    write_into(&dir).await.exits(0);
    new("after").await;

    let names: Vec<_> = without_versions(&dir).into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["before.sql", ADAPTER, INSTALL, "after.sql"]);
    assert!(files(&dir).keys().map(|name| version(name)).is_sorted_by(|a, b| a < b));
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
async fn a_project_is_known_by_its_statements_whatever_its_files_are_called() {
    let released = files(&repo_root().join("migrations")).into_values().collect::<Vec<_>>();
    let dumped = |version: u64| {
        format!(
            r#"CREATE SCHEMA IF NOT EXISTS "guestpass";
               CREATE OR REPLACE FUNCTION "public"."guestpass_schema_version"() RETURNS "json" AS $$
                 begin return json_build_object('version', {version}); end $$;"#
        )
    };
    let upgrade = &["guestpass_upgrade.sql"][..];
    for (sql, written, words) in [
        (released.concat(), &[][..], "Nothing to write"),
        (released[..10].concat(), upgrade, "Before you start"),
        (dumped(20261221102400), upgrade, "holds a host adapter"),
        (dumped(29990101000000), &[], "newer guestpass"),
        (released[0].clone(), &[INSTALL], "Before you start"),
        (format!("/* {} */ -- create schema guestpass;", dumped(20261221102400)), &[ADAPTER, INSTALL], "Fit"),
        (released[..3].concat(), &[], "Restore the missing files"),
    ] {
        let dir = TempDir::new().unwrap();
        fs::write(dir.path().join("20270101000000_ours.sql"), sql).unwrap();

        write_into(dir.path()).await.exits(words.starts_with("Restore").into()).says(words);
        write_into(dir.path()).await;

        let names: Vec<_> = without_versions(dir.path()).into_iter().skip(1).map(|(name, _)| name).collect();
        assert_eq!(names, written, "{words}");
    }
}

#[tokio::test]
async fn an_edit_to_the_install_is_kept_and_warned_of_but_windows_line_ends_are_not() {
    let dir = TempDir::new().unwrap();
    write_into(dir.path()).await.exits(0);
    let install = find(dir.path(), INSTALL);
    let sql = fs::read_to_string(&install).unwrap().replace('\n', "\r\n");
    fs::write(&install, &sql).unwrap();
    assert_eq!(write_into(dir.path()).await.exits(0).stderr, "");
    fs::write(&install, sql + "-- edited").unwrap();
    let before = files(dir.path());

    write_into(dir.path()).await.exits(0).says("guestpass_install.sql differs");

    assert_eq!(files(dir.path()), before);
}

#[tokio::test]
async fn a_wrong_folder_that_would_be_a_second_supabase_is_refused_with_the_right_one() {
    for config in ["config.jsonc", "config.toml"] {
        let repo = TempDir::new().unwrap();
        for dir in [".git", "packages/db/supabase", "packages/db/apps/web"] {
            fs::create_dir_all(repo.path().join(dir)).unwrap();
        }
        fs::write(repo.path().join("packages/db/supabase").join(config), "").unwrap();
        let run_in = async |dir: &str, arguments: &[&str]| {
            let mut command = package::guestpass().await;
            command.args(arguments).current_dir(repo.path().join(dir));
            finish(command).await
        };

        for (dir, meant) in [
            ("packages/db/apps/web", "../../supabase/migrations"),
            ("packages/db/supabase", "../supabase/migrations"),
            ("", "packages/db/supabase/migrations"),
        ] {
            for command in [&["migrations"][..], &["uninstall"], &["init", "--tablos=t", "--admin-when=true"]]
            {
                let arguments = [command, &["supabase/migrations"]].concat();
                run_in(dir, &arguments).await.exits(1).says(&format!("Name this folder: {meant}"));
            }
            assert!(!repo.path().join(dir).join("supabase").exists());
        }
        run_in("packages/db", &["migrations", "supabase"]).await.exits(1).says("supabase/migrations");
        run_in("packages/db/supabase", &["migrations", "migrations"]).await.exits(0);
    }
}

#[tokio::test]
async fn declarative_schemas_are_seen_by_their_folder_or_by_either_config_file() {
    for (file, text, is_declarative) in [
        ("schemas/public/app.sql", "", true),
        ("schemas/README.md", "", false),
        ("config.toml", "schema_paths = [\n  \"./database/*.sql\",\n]", true),
        ("config.toml", "schema_paths = []\n# declarative_schema_path = \"./db\"", false),
        ("config.jsonc", r#"{ "pgdelta": { "declarative_schema_path": "./db" } }"#, true),
        ("config.jsonc", "\"schema_paths\": []\n  // \"declarative_schema_path\": \"./schemas\",", false),
    ] {
        let app = TempDir::new().unwrap();
        let path = app.path().join("supabase").join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();

        let finished = write_into(&app.path().join("supabase/migrations")).await;

        assert_eq!(
            finished.exits(0).stderr.contains("declarative generate"),
            is_declarative,
            "{file}: {text}"
        );
    }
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
    advisors.args(["--level=info", "--output-format=json"]);
    let advice = finish(advisors).await;
    let report: Value = serde_json::from_str(&advice.exits(0).stdout).expect(&advice.stdout);
    let findings = report["results"].as_array().expect(&advice.stdout).iter();
    // Indexes are unused in a new database, and the example's own keys are not guestpass's to index.
    let findings = findings.filter(|finding| {
        finding["level"] != "INFO"
            || (finding["metadata"]["schema"] == "guestpass" && finding["name"] != "unused_index")
    });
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
