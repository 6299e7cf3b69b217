//! The local stack as tests use it, on whichever Auth is configured.

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::{Value, json};
use xtask::stack::net::{self, http};
use xtask::stack::{
    Gateway, Inbox, InboxOptions, Postgres, PostgresOptions, Process, Project, ProjectOptions, Tools, WorkDir,
};

#[test]
fn a_project_serves_the_demo_after_the_runtime_that_started_it_has_gone() -> Result<()> {
    let start = async {
        let tools = Tools::ensure().await?;
        let postgres = Postgres::start(&tools, PostgresOptions::default()).await?;
        let inbox = Inbox::start(&tools, InboxOptions::default()).await?;
        let options = ProjectOptions { smtp_port: Some(inbox.smtp_port()), ..ProjectOptions::default() };
        anyhow::Ok((Project::start(&postgres, options).await?, inbox))
    };
    let (project, inbox) = tokio::runtime::Runtime::new()?.block_on(start)?;

    tokio::runtime::Runtime::new()?.block_on(async {
        assert!(!project.migrate_example().await?.is_empty());
        assert!(project.migrate_example().await?.is_empty());
        project.seed().await?;
        project.seed().await?;

        let gateway = Gateway::start(&project, 0).await?;
        the_demo_admin_reads_two_tablos(&project, &gateway).await?;
        a_recovery_link_leads_to_the_app(&project, &gateway, &inbox).await?;

        a_new_role_has_what_it_has_on_a_hosted_project(&project).await?;

        project.stop_auth().await?;
        project.stop_postgrest().await?;
        for path in ["auth/v1/health", "rest/v1/"] {
            let request = http().get(format!("{}/{path}", gateway.url()));
            assert_eq!(request.header("apikey", &project.keys().secret).send().await?.status(), 502);
        }
        project.start_auth().await?;
        project.start_postgrest().await?;
        the_demo_admin_reads_two_tablos(&project, &gateway).await?;

        a_failing_migration_names_its_line_and_leaves_nothing(&project).await
    })
}

#[tokio::test]
async fn nothing_outlives_an_owner_that_is_killed() -> Result<()> {
    let dir = WorkDir::temporary()?;
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["--exact", "owner_of_a_cluster", "--ignored", "--nocapture"])
        .env("OWNER_OF_A_CLUSTER", "1");
    let owner = Process::spawn(&mut command, Some(&dir.path().join("log")))?;
    Tools::ensure().await?;
    owner.wait_until("the owner", || async { owner.log().contains(":owned") }).await?;
    let log = owner.log();
    let owned = log.split("owned:").nth(1).and_then(|rest| rest.split(":owned").next());
    let (port, scratch) = owned.and_then(|owned| owned.split_once(' ')).expect("a port and a path");
    let port = port.parse()?;
    assert!(net::is_listening(port).await);

    owner.kill().await?;

    for _ in 0..300 {
        if !net::is_listening(port).await && !std::fs::exists(scratch)? {
            return Ok(());
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    bail!("Postgres or the temporary directory is still there")
}

#[tokio::test]
#[ignore = "the process that `nothing_outlives_an_owner_that_is_killed` kills"]
async fn owner_of_a_cluster() -> Result<()> {
    if std::env::var_os("OWNER_OF_A_CLUSTER").is_some() {
        let postgres = Postgres::start(&Tools::ensure().await?, PostgresOptions::default()).await?;
        let scratch = WorkDir::temporary()?;
        println!("owned:{} {}:owned", postgres.port(), scratch.path().display());
        tokio::time::sleep(Duration::from_secs(60)).await;
    }
    Ok(())
}

async fn the_demo_admin_reads_two_tablos(project: &Project, gateway: &Gateway) -> Result<()> {
    let key = &project.keys().publishable;
    let sign_in = http()
        .post(format!("{}/auth/v1/token?grant_type=password", gateway.url()))
        .header("apikey", key)
        .json(&json!({ "email": "admin@example.test", "password": "guestpass-demo" }));
    let session: Value = sign_in.send().await?.json().await?;
    let token = session["access_token"].as_str().unwrap_or_else(|| panic!("{session}"));

    let algorithm = jsonwebtoken::decode_header(token)?.alg;
    assert_eq!(format!("{algorithm:?}"), if project.auth_kind().is_lite() { "HS256" } else { "ES256" });

    let read = http().get(format!("{}/rest/v1/tablos?select=id&order=id", gateway.url()));
    let tablos: Value = read.header("apikey", key).bearer_auth(token).send().await?.json().await?;
    assert_eq!(tablos, json!([{ "id": "brand" }, { "id": "website" }]));
    Ok(())
}

async fn a_recovery_link_leads_to_the_app(project: &Project, gateway: &Gateway, inbox: &Inbox) -> Result<()> {
    let page = "http://localhost:5174/reset-password";
    http()
        .post(format!("{}/auth/v1/recover?redirect_to={page}", gateway.url()))
        .header("apikey", &project.keys().publishable)
        .json(&json!({ "email": "admin@example.test" }))
        .send()
        .await?
        .error_for_status()?;

    let mails = inbox.mails_to("Admin@example.test").await?;
    let [mail] = &mails[..] else { bail!("expected one mail: {mails:?}") };
    assert!(mail.headers["from"].contains("auth@example.test"));
    let link = mail.html.split('"').find(|part| part.starts_with(&project.url()));
    let link = link.unwrap_or_else(|| panic!("{mail:?}")).replace("&amp;", "&");

    let opened = http().get(link).send().await?;
    let location = opened.headers()["location"].to_str()?;
    assert!(location.starts_with(&format!("{page}#")) && location.contains("access_token="), "{location}");
    Ok(())
}

async fn a_new_role_has_what_it_has_on_a_hosted_project(project: &Project) -> Result<()> {
    let db = project.connect().await?;
    db.batch_execute(
        "create role newcomer; grant newcomer to authenticator;
         alter publication supabase_realtime add table public.tasks",
    )
    .await?;
    for fact in [
        "has_schema_privilege('authenticated', 'extensions', 'usage')",
        "not has_schema_privilege('newcomer', 'extensions', 'usage')",
        "has_table_privilege('newcomer', 'extensions.pg_stat_statements', 'select')",
        "exists (select from extensions.pg_stat_statements)",
        "pg_has_role('supabase_storage_admin', 'newcomer', 'set')",
        "(select 'statement_timeout=8s' = any (rolconfig) from pg_roles where rolname = 'authenticator')",
    ] {
        assert!(db.query_one(&format!("select {fact}"), &[]).await?.get::<_, bool>(0), "{fact}");
    }
    Ok(())
}

async fn a_failing_migration_names_its_line_and_leaves_nothing(project: &Project) -> Result<()> {
    let dir = WorkDir::temporary()?;
    let files = [dir.path().join("99990101000000_broken.sql")];
    std::fs::write(&files[0], "create table public.half ();\nselect missing;")?;
    let error = project.migrate(&files).await.unwrap_err().to_string();
    assert!(error.contains("_broken.sql:2: "), "{error}");

    std::fs::write(&files[0], "create table public.half ();")?;
    assert_eq!(project.migrate(&files).await?, files);
    Ok(())
}
