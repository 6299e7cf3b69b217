//! A client reaches what was shared and nothing else: promises 21 to 27.

mod access_hooks;
mod audit;
mod comparison;
mod gate;
mod host_migrations;
mod init;
mod lacking_rights;
mod lifecycle;
mod lists;
mod many_tablos;
mod member_switch;
mod model;
mod opting_in;
mod portal;
mod printed_calls;
mod refusals;
mod role_rights;
mod sceptic;
mod sharing;
mod signup_triggers;
mod suggestions;
mod tenants;
mod warnings;

use std::fs;
use std::future::poll_fn;
use std::path::{Path, PathBuf};

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio_postgres::{AsyncMessage, NoTls};
use xtask::stack::repo_root;

use crate::command::{Finished, guestpass};
use crate::harness::*;
use crate::upgrade::files_in;

const OWNER_INVITES: &str = "tablo.owner_id = p_user_id";

/// The careless app with guestpass running on it.
struct App {
    world: World,
    admin: Actor,
    /// Invited to `project`.
    client: Actor,
    project: Tablo,
}

impl App {
    /// With the lines of `fixtures/careless/sharing.sql`.
    async fn shared() -> Self {
        let supabase = initialised(&careless_files(), OWNER_INVITES, &careless_file("sharing.sql")).await;
        expose_api_schema(&supabase).await;
        Self::start(supabase).await
    }

    /// The app of `fixtures/tenants`, with these lines and one client, a viewer of project 1.
    async fn of_tenants(lines: &str) -> Self {
        let supabase = initialised(&tenants_files(), OWNER_INVITES, lines).await;
        supabase.db.script("update public.projects set owner_id = null where id = 1").await;
        Self::start(supabase).await
    }

    /// Does what the README says, with these lines added to the sharing file.
    async fn adopt(supabase: Supabase, lines: &str) -> Self {
        install(&supabase, OWNER_INVITES, lines).await;
        Self::start(supabase).await
    }

    async fn start(supabase: Supabase) -> Self {
        let world = World::start(supabase, &[OPERATOR, ("CLIENT_ROLES", "viewer,commenter")]).await;
        let (admin, project) = (world.member().await, tablo("1"));
        world
            .db
            .execute("update public.projects set owner_id = $1 where owner_id is null", &[&admin.id])
            .await;
        let client = world.client(&admin, &project).await;
        Self { world, admin, client, project }
    }

    async fn get(&self, path: &str) -> Reply {
        self.world.rest.call(Some(&self.client.token), Method::GET, path, None).await
    }

    async fn ids(&self, table: &str) -> Vec<i64> {
        let rows = self.get(&format!("/{table}?select=id&order=id")).await.ok();
        rows.as_array().unwrap().iter().map(|row| row["id"].as_i64().unwrap()).collect()
    }

    /// Runs a migration's worth of SQL, and waits for PostgREST to know of it. Gives its warnings.
    async fn change(&self, sql: &str) -> String {
        let warnings = run(&self.world, sql).await.expect(sql);
        self.world.project.reload_schema().await.unwrap();
        warnings
    }
}

fn tablo(id: &str) -> Tablo {
    Tablo { id: id.into(), name: String::new() }
}

fn careless_file(name: &str) -> String {
    fs::read_to_string(repo_root().join("fixtures/careless").join(name)).unwrap()
}

fn tenants_file(name: &str) -> String {
    fs::read_to_string(repo_root().join("fixtures/tenants").join(name)).unwrap()
}

fn careless_files() -> Vec<PathBuf> {
    let mut files = files_in(&repo_root().join("fixtures/careless"));
    files.retain(|file| !file.ends_with("sharing.sql"));
    files
}

fn tenants_files() -> Vec<PathBuf> {
    let files = ["careless/20260101000000_storage.sql", "tenants/20260101000100_tenants_app.sql"];
    files.map(|file| repo_root().join("fixtures").join(file)).into()
}

async fn careless_project() -> Supabase {
    let supabase = Supabase::private(true, &careless_files()).await;
    expose_api_schema(&supabase).await;
    supabase
}

async fn expose_api_schema(supabase: &Supabase) {
    let expose = "do $$ begin
        execute format('alter role authenticator in database %I set pgrst.db_schemas = ''public, api''', current_database());
      end $$; notify pgrst, 'reload config'";
    supabase.project.connect_superuser().await.unwrap().batch_execute(expose).await.unwrap();
    supabase.project.reload_schema().await.unwrap();
}

/// What `init` writes, with these lines added to the sharing file.
async fn init_folder(admin_when: &str, lines: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    init(folder.path(), &["--tablos", "public.projects", "--admin-when", admin_when]).await.exits(0);
    let sharing = files_in(folder.path()).pop().unwrap();
    fs::write(&sharing, fs::read_to_string(&sharing).unwrap() + lines).unwrap();
    folder
}

async fn install(supabase: &Supabase, admin_when: &str, lines: &str) {
    supabase.project.migrate(&files_in(init_folder(admin_when, lines).await.path())).await.unwrap();
}

/// The app after `install`. The files get versions that do not depend on the clock, so that tests share one template.
async fn initialised(app: &[PathBuf], admin_when: &str, lines: &str) -> Supabase {
    let folder = init_folder(admin_when, lines).await;
    for (place, file) in files_in(folder.path()).iter().enumerate() {
        let (_, name) = file.file_name().unwrap().to_str().unwrap().split_once('_').unwrap();
        fs::rename(file, folder.path().join(format!("202602010000{place:02}_{name}"))).unwrap();
    }
    Supabase::private(true, &[app, &files_in(folder.path())].concat()).await
}

async fn init(dir: &Path, flags: &[&str]) -> Finished {
    guestpass(&[&["init", dir.to_str().unwrap()], flags].concat(), &[]).await
}

/// With only the two settings that it needs.
async fn audit(supabase: &Supabase, flags: &[&str]) -> Finished {
    audit_with(supabase, flags, &[]).await
}

async fn audit_with(supabase: &Supabase, flags: &[&str], further_settings: &[(&str, &str)]) -> Finished {
    let settings =
        [("SUPABASE_URL", &*supabase.gateway.url()), ("SUPABASE_SECRET_KEY", &supabase.keys().secret)];
    guestpass(&[&["audit"], flags].concat(), &[&settings, further_settings].concat()).await
}

/// Whether the report's `findings` or `warnings` have one of that object, with these words.
fn names(report: &Value, part: &str, object: &str, words: &str) -> bool {
    let matches =
        |each: &Value| each["object"] == object && each["problem"].as_str().unwrap().contains(words);
    report[part].as_array().unwrap().iter().any(matches)
}

fn warns(report: &Value, object: &str, words: &str) -> bool {
    names(report, "warnings", object, words)
}

async fn audit_json(supabase: &Supabase, flags: &[&str]) -> Value {
    let finished = audit(supabase, &[&["--json"], flags].concat()).await;
    let report: Value = serde_json::from_str(&finished.stdout).unwrap_or_else(|_| panic!("{finished}"));
    finished.exits(if report["findings"] == json!([]) { 0 } else { 1 });
    assert_eq!(report["passed"], finished.code == 0);
    report
}

/// After this SQL the audit names that object, and passes once the fixes that it gives have been run.
async fn assert_found_and_mended(supabase: &Supabase, plant: &str, object: &str) {
    run(supabase, plant).await.expect(plant);

    let report = audit_json(supabase, &[]).await;
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.iter().any(|finding| finding["object"] == object), "{plant}: {findings:#?}");

    for finding in findings {
        run(supabase, finding["fix"].as_str().unwrap()).await.expect(plant);
    }
    // PostgREST takes a moment to read its settings again.
    until(plant, async || audit_json(supabase, &[]).await["passed"] == true).await;
}

/// The warnings and notices of a script, or its error.
async fn run(supabase: &Supabase, sql: &str) -> Result<String, String> {
    let (client, mut connection) = tokio_postgres::connect(&supabase.project.db_url(), NoTls).await.unwrap();
    let notices = tokio::spawn(async move {
        let mut text = String::new();
        while let Some(Ok(message)) = poll_fn(|context| connection.poll_message(context)).await {
            if let AsyncMessage::Notice(notice) = message {
                text += &format!("{}\n", notice.message());
            }
        }
        text
    });
    let outcome = client.batch_execute(sql).await;
    drop(client);
    outcome.map_err(|error| error.as_db_error().unwrap().message().to_owned())?;
    Ok(notices.await.unwrap())
}

async fn assert_refused(supabase: &Supabase, sql: &str, words: &[&str]) {
    let message = run(supabase, sql).await.expect_err(sql);
    assert!(words.iter().all(|word| message.contains(word)), "{sql}: {message}");
}

/// A text column, read under the role and claims of a client's token, as Storage and PostgREST do.
async fn read_as(db: &Db, client: uuid::Uuid, query: &str) -> Vec<String> {
    let claims = json!({ "sub": client, "role": "guestpass_client" });
    db.script(&format!("begin; set local role guestpass_client; set local request.jwt.claims = '{claims}'"))
        .await;
    let column = db.column(query, &[]).await;
    db.script("rollback").await;
    column
}
