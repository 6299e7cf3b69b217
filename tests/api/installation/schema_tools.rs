//! The manual's steps for declarative schemas and for a squash, with the real Supabase CLI.
//!
//! Its `sync` and `squash` need Docker for their shadow databases. So the schema files that it generates are
//! loaded into a second project, which stands for the shadow, and together they stand for a squash's dump.

use serde_json::Value;
use xtask::stack::SupabaseCli;

use super::*;
use crate::command::finish;

#[tokio::test]
async fn generated_schema_files_diff_to_just_the_hosts_change_and_as_a_squash_need_only_the_sharing_calls() {
    let (cli, app) = (SupabaseCli::ensure().await.unwrap(), TempDir::new().unwrap());
    let (dir, schemas) = (app.path().join("supabase/migrations"), app.path().join("supabase/schemas"));
    copy(&tenants_app(), &dir);
    copy(&tenants_app()[1..], &schemas);
    fs::write(app.path().join("supabase/config.jsonc"), r#"{ "project_id": "app" }"#).unwrap();
    let manual = fs::read_to_string(repo_root().join("docs/upgrading.md")).unwrap();
    let role = manual.lines().map(str::trim).find(|line| line.contains("create role")).unwrap();
    init_tenants_app(&dir).await.says("declarative generate").says(role);
    fs::write(
        dir.join("20260102000000_later.sql"),
        "select guestpass.share('public.invoices', via => 'org_id');",
    )
    .unwrap();
    let project = Supabase::private(true, &files_in(&dir)).await;

    fs::remove_dir_all(&schemas).unwrap();
    let mut generate = cli.command(app.path());
    generate.args([
        "db",
        "schema",
        "declarative",
        "generate",
        &format!("--remote={}", project.project.db_url()),
    ]);
    finish(generate).await.exits(0);
    let tasks = schemas.join("public/tables/tasks.sql");
    fs::write(&tasks, fs::read_to_string(&tasks).unwrap().replacen("(\n", "(\n  due_on date,\n", 1)).unwrap();

    let shadow = Supabase::private(true, &tenants_app()[..1]).await;
    shadow.db.script(role).await;
    let dump = load(&schemas, &shadow).await;
    shadow.project.reload_schema().await.unwrap();
    let mut diff = cli.command(app.path());
    diff.args(["db", "diff", "--from", &project.project.db_url(), "--to", &shadow.project.db_url()]);
    let diff = finish(diff).await;
    // The CLI's own notices begin with a symbol.
    let statements =
        diff.exits(0).stdout.lines().filter(|line| line.starts_with(|sign: char| sign.is_ascii()));
    let statements = statements.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    assert_eq!(statements, r#"ALTER TABLE "public"."tasks" ADD COLUMN "due_on" date;"#);

    fs::remove_dir_all(&dir).unwrap();
    copy(&tenants_app()[..1], &dir);
    fs::write(dir.join("20260102000000_later.sql"), format!("{role}\n{dump}")).unwrap();
    run("migrations", &dir, &[]).await.exits(0).says("Nothing to write").says("See Squashing");
    run("init", &dir, &FLAGS).await.exits(1).says("nothing was written");
    assert_eq!(files_in(&dir).len(), 2);
    connected(&shadow, "audit").await.exits(1).says("gate");

    let calls = connected(&project, "sharing").await.exits(0).stdout.clone();
    fs::write(dir.join("20260103000000_sharing.sql"), &calls).unwrap();
    assert!(!run("migrations", &dir, &[]).await.exits(0).stderr.contains("Squashing"));
    // The live project gets the new migration too.
    for each in [&project, &shadow] {
        each.project.migrate(&files_in(&dir)[2..]).await.unwrap();
        until("the audit to pass", async || connected(each, "audit").await.code == 0).await;
    }
    assert_eq!(connected(&project, "sharing").await.stdout, calls);
    // The dump has the sign-up trigger as it was rewritten, so there is none left to rewrite and record.
    let recorded = calls.replace("select guestpass.skip_signup_triggers();\n", "");
    assert_eq!(connected(&shadow, "sharing").await.stdout, recorded);
    let running = "select count(*) from guestpass.triggers_that_run_for_clients()";
    assert_eq!(shadow.db.value::<i64>(running, &[]).await, 0);
}

/// Like the CLI, it tries a statement again once others have loaded. Gives them as one script.
async fn load(schemas: &Path, shadow: &Supabase) -> String {
    let manifest: Value =
        serde_json::from_slice(&fs::read(schemas.join(".pgdelta-export.json")).unwrap()).unwrap();
    let names = manifest["loadOrder"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    // The project has its extensions already.
    let files = names.filter(|name| !name.starts_with("_cluster/"));
    let files: Vec<_> = files.map(|name| fs::read_to_string(schemas.join(name)).unwrap()).collect();
    // A blank line parts the statements, and may also be in a function's body.
    let mut waiting: Vec<_> = files
        .iter()
        .flat_map(|sql| {
            if sql.contains("$function$") { vec![&**sql] } else { sql.split_inclusive(";\n\n").collect() }
        })
        .collect();
    let (db, mut script) = (shadow.project.connect().await.unwrap(), String::new());
    db.batch_execute("set check_function_bodies = off").await.unwrap();
    while !waiting.is_empty() {
        let (count, mut errors) = (waiting.len(), Vec::new());
        for sql in std::mem::take(&mut waiting) {
            match db.batch_execute(sql).await {
                Ok(()) => script += sql,
                Err(error) => {
                    errors.push(error);
                    waiting.push(sql);
                }
            }
        }
        assert!(waiting.len() < count, "{errors:?}");
    }
    script
}

async fn connected(supabase: &Supabase, command: &str) -> Finished {
    let settings =
        [("SUPABASE_URL", &*supabase.gateway.url()), ("SUPABASE_SECRET_KEY", &supabase.keys().secret)];
    guestpass(&[command], &settings).await
}
