//! What was stored by, or written against, the release in `fixtures/releases` keeps working.

mod document;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use xtask::stack::{migrations, repo_root};

use crate::command::guestpass;
use crate::harness::*;

const NAMES: [&str; 9] =
    ["live", "expired", "renewed", "cancelled", "removed", "used", "bounced", "failed", "queued"];
const LISTS: [(&str, &str); 3] = [("pending", "invites"), ("clients", "clients"), ("events", "events")];

/// Adopters have applied these, and would never get an edit.
#[test]
fn a_released_migration_never_changes() {
    let digests = fixture("migrations.sha256");
    assert_eq!(digests.lines().count(), 10);
    for (digest, name) in digests.lines().map(|line| line.split_once("  ").unwrap()) {
        let sql = fs::read_to_string(repo_root().join("migrations").join(name)).unwrap();
        assert_eq!(hex::encode(Sha256::digest(sql.replace("\r\n", "\n"))), digest, "{name}");
    }
}

#[tokio::test]
async fn a_released_database_upgrades_with_its_lists_links_and_queued_mail() {
    let (supabase, folder) = released_project(&[]).await;
    add_released_rows(&supabase).await;
    let before = lists_by_sql(&supabase).await;
    assert_eq!(before.iter().map(|rows| rows.len()).collect::<Vec<_>>(), [6, 7, 16]);

    upgrade(&supabase, folder.path()).await;

    // The sender would change the lists by sending what is queued.
    supabase.gateway.inject(xtask::stack::Rule::new(xtask::stack::Fault::Refuse).path("guestpass_mail_"));
    let world = World::start(supabase, &[]).await;
    let admin = world.sign_in("admin@example.test", "guestpass-demo").await;
    for ((path, field), old_rows) in LISTS.iter().zip(&before) {
        let page = admin.request(reqwest::Method::GET, &format!("/website/{path}")).reply().await.ok();
        assert_reads_as_before(page[field].as_array().unwrap(), old_rows);
    }
    world.gateway.clear_faults();

    assert_eq!(world.mails("used@release.test").await.len(), 2, "the notification and the password's notice");
    world.links("queued@release.test").await[0].set_password(PASSWORD).await.ok();
    world.only_link("renewed@release.test").await.read().await.ok();
    link_of(&world, "live").await.set_password(PASSWORD).await.ok();
    for (name, code) in [
        ("expired", "invite_expired"),
        ("renewed", "invite_expired"),
        ("cancelled", "invite_cancelled"),
        ("removed", "invite_cancelled"),
        ("used", "invite_used"),
    ] {
        link_of(&world, name).await.assert_dead(410, code).await;
    }
    let [website, brand] = ["website", "brand"].map(|id| Tablo { id: id.into(), name: String::new() });
    let client = world.sign_in("used@release.test", "release password").await;
    world.host.assert_reads(&client, &[&website, &brand]).await;
    world.host.assert_reads(&world.client(&admin, &brand).await, &[&brand]).await;
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);
}

/// During a deploy the older binary runs on the newer schema.
#[tokio::test]
async fn the_calls_of_the_released_binary_do_the_same_on_todays_schema() {
    let mut outcomes = Vec::new();
    for is_upgraded in [false, true] {
        let (supabase, folder) = released_project(&[]).await;
        if is_upgraded {
            upgrade(&supabase, folder.path()).await;
        }
        add_released_rows(&supabase).await;
        let fields = ["email", "status", "delivery", "onboarded", "type"];
        let rows = lists_by_sql(&supabase).await.concat();
        let mut rows: Vec<_> =
            rows.iter().map(|row| json!(fields.map(|field| &row[field])).to_string()).collect();
        rows.sort();
        outcomes.push(rows);
    }
    assert_eq!(outcomes[0], outcomes[1]);
}

/// The seeded example app as the release left it, and its folder of migrations, with these among them.
pub async fn released_project(more: &[PathBuf]) -> (Supabase, TempDir) {
    let released = xtask::sql::released_migrations(repo_root()).unwrap();
    let folder = TempDir::new().unwrap();
    for file in migrations::example_files().unwrap().iter().chain(more) {
        let name = file.file_name().unwrap().to_str().unwrap();
        if name <= released.last().unwrap().as_str() {
            fs::copy(file, folder.path().join(name)).unwrap();
        }
    }
    let supabase = Supabase::private(false, &files_in(folder.path())).await;
    supabase.project.seed().await.unwrap();
    (supabase, folder)
}

pub async fn add_released_rows(supabase: &Supabase) {
    for name in NAMES {
        let account = json!({
            "email": format!("{name}@release.test"), "email_confirm": true, "password_hash": PLACEHOLDER_HASH,
            "app_metadata": { "is_client": true },
        });
        supabase.auth.create_user(account).await.ok();
    }
    supabase.db.script(&fixture("rows.sql")).await;
}

pub async fn upgrade(supabase: &Supabase, folder: &Path) {
    guestpass(&[Path::new("migrations"), folder], &[]).await.exits(0).says("wrote");
    supabase.project.migrate(&files_in(folder)).await.unwrap();
}

async fn link_of(world: &World, name: &str) -> Link {
    world.link(&world.db.value::<String>("select pg_temp.token($1)", &[&name]).await)
}

async fn lists_by_sql(supabase: &Supabase) -> Vec<Vec<Value>> {
    let mut lists = Vec::new();
    for (list, _) in LISTS {
        let sql = format!(
            "select json_array_elements(public.guestpass_list_{list}(
               p_caller => '00000000-0000-4000-8000-000000000001', p_tablo_id => 'website', p_after => null, p_limit => 51
             ) -> 'rows')"
        );
        lists.push(supabase.db.column(&sql, &[]).await);
    }
    lists
}

/// Fields may have been added. Postgres and the API spell a time differently.
#[track_caller]
fn assert_reads_as_before(rows: &[Value], old_rows: &[Value]) {
    let time = |value: &Value| value.as_str()?.parse::<jiff::Timestamp>().ok();
    assert_eq!(rows.len(), old_rows.len(), "{rows:#?}");
    for (row, old) in rows.iter().zip(old_rows) {
        for (field, was) in old.as_object().unwrap() {
            let is = &row[field];
            assert!(is == was || (time(is).is_some() && time(is) == time(was)), "{field} of {row} was {was}");
        }
    }
}

fn fixture(name: &str) -> String {
    fs::read_to_string(repo_root().join("fixtures/releases/c6f01a2").join(name)).unwrap()
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}
