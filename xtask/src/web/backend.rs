//! A Supabase project with the example's data and an API on it, for the web tests.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::AppSettings;
use crate::package::Function;
use crate::stack::{Deno, Inbox, Postgres, Process, Project, ProjectOptions, WorkDir, net};

/// What serves the API.
pub enum Api {
    Binary(PathBuf),
    Function(Function),
}

pub struct Backend {
    pub api_url: String,
    pub supabase_url: String,
    _api: Process,
    pub project: Project,
    _dir: WorkDir,
}

impl Backend {
    /// `settings` are the API's, beyond those that every test wants.
    pub async fn start(
        api: &Api,
        postgres: &Postgres,
        inbox: &Inbox,
        settings: &[(&str, &str)],
    ) -> Result<Self> {
        let options = ProjectOptions { smtp_port: Some(inbox.smtp_port()), ..ProjectOptions::default() };
        let project = Project::start(postgres, options).await?;
        project.migrate_example().await?;
        project.seed().await?;

        let (dir, port) = (WorkDir::temporary()?, net::free_port()?);
        let mut serve = api_command(api, &project, inbox, dir.path());
        let base_path = if let Api::Function(_) = api { "/guestpass" } else { "" };
        let api = Process::spawn(serve.env("PORT", port.to_string()).envs(settings.iter().copied()), None)?;
        let api_url = format!("http://127.0.0.1:{port}{base_path}");
        let ready_url = format!("{api_url}/readyz");
        api.wait_until("the API", || net::answers_ok(&ready_url)).await?;
        Ok(Self { api_url, supabase_url: project.url(), _api: api, project, _dir: dir })
    }

    pub fn app_settings<'a>(&'a self, main_url: &'a str, portal_url: &'a str) -> AppSettings<'a> {
        AppSettings {
            api_url: &self.api_url,
            supabase_url: &self.supabase_url,
            publishable_key: &self.project.keys().publishable,
            main_url,
            portal_url,
        }
    }
}

/// Shut off from the developer's environment and `.env`, which may hold real keys.
fn api_command(api: &Api, project: &Project, inbox: &Inbox, dir: &Path) -> Command {
    let mut command;
    match api {
        Api::Binary(binary) => {
            command = Command::new(binary);
            command.arg("serve").env_clear();
        }
        Api::Function(Function { deno, folder, .. }) => {
            command = deno.serve(folder);
            command.env_clear().envs(Deno::settings(folder));
        }
    }
    command
        .current_dir(dir)
        .env("SUPABASE_URL", project.url())
        .env("SUPABASE_SECRET_KEY", &project.keys().secret)
        .env("SUPABASE_JWT_SECRET", &project.keys().jwt_secret)
        .env("SMTP_URL", inbox.smtp_url())
        .env("MAIL_FROM", "guestpass <invites@example.test>")
        .env("RESEND_COOLDOWN_SECONDS", "0")
        // Not the default, so that a page which shows it must have asked the API.
        .env("PASSWORD_MIN_LENGTH", "10")
        // Auth hashes the passwords of parallel tests in turn, which is slow on a busy machine.
        .env("UPSTREAM_TIMEOUT_MS", "15000")
        .env("RUST_LOG", "warn");
    command
}
