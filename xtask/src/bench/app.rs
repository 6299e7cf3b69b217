//! The host apps that are measured. In each, the demo admin owns the tablo `website` of `public.tablos`.

use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use hyper::Method;
use serde_json::{Value, json};

use super::load::{Call, Callers};
use crate::stack::{Project, WorkDir, repo_root};

const ADAPTER_FILE: &str = "20260418100000_guestpass_host_adapter.sql";
const RELEASED_PROJECT: &str = "fixtures/releases/5041757/project";
const ADMIN_WHEN: &str = "tablo.owner_id = p_user_id and tablo.deleted_at is null";

#[derive(Clone, Copy, PartialEq)]
pub enum Adapter {
    Example,
    Init,
    /// As `init` of the last release wrote it, since an upgrade never replaces an adapter.
    ReleasedInit,
}

impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Example => "the example's adapter",
            Self::Init => "`init`'s adapter",
            Self::ReleasedInit => "the released `init`'s adapter",
        })
    }
}

pub async fn install(project: &Project, binary: &Path, adapter: Adapter) -> Result<()> {
    let db = project.connect().await?;
    if adapter == Adapter::Example {
        project.migrate_example().await?;
        project.seed().await?;
        return Ok(db.batch_execute(&fs::read_to_string(repo_root().join("bench/schema.sql"))?).await?);
    }
    create_user(project, Project::ADMIN.0, json!({ "user_metadata": { "name": "Ada" } })).await?;
    db.batch_execute(include_str!("app.sql")).await?;

    let dir = WorkDir::temporary()?;
    let mut init = Command::new(binary);
    init.arg("init").arg(dir.path()).args(["--tablos", "public.tablos", "--admin-when", ADMIN_WHEN]);
    let output = init.output()?;
    ensure!(output.status.success(), "init failed: {}", String::from_utf8_lossy(&output.stderr));
    let files = fs::read_dir(dir.path())?.map(|entry| Ok(entry?.path()));
    let mut files = files.collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|end| end == "sql"));
    files.sort();
    if adapter == Adapter::ReleasedInit {
        let released = fs::read_to_string(repo_root().join(RELEASED_PROJECT).join(ADAPTER_FILE))?;
        fs::write(&files[0], released.replace("'public.jobs'", "'public.tablos'"))?;
    }
    project.migrate(&files).await.map(drop)
}

/// With the demo admin's password. Gives their access token.
pub async fn create_user(project: &Project, email: &str, mut account: Value) -> Result<String> {
    let password = Project::ADMIN.1;
    account["email"] = json!(email);
    account["password"] = json!(password);
    account["email_confirm"] = json!(true);
    let create = Call::new(Method::POST, format!("{}/auth/v1/admin/users", project.url()), "\"id\"");
    Callers::new().send(&create.header("apikey", project.keys().secret.clone()).json(account)).await?;
    project.sign_in(email, password).await?.context("the new user cannot sign in")
}
