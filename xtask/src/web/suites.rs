//! Runs Vitest, then Playwright on production builds of the apps, against a temporary Supabase and API.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::{AppSettings, Web, WebApp, app_url, chromium, run};
use crate::cargo;
use crate::stack::{
    Inbox, InboxOptions, Postgres, PostgresOptions, Process, Project, ProjectOptions, WorkDir, net,
};

impl Web {
    /// With `playwright_args`, only Playwright runs.
    pub async fn run_tests(&self, playwright_args: &[OsString]) -> Result<()> {
        let chromium = chromium::ensure().await?;
        let binary = cargo::build_guestpass(&[]).await?;
        let dir = WorkDir::temporary()?;
        let (api_port, main_port, portal_port) = (net::free_port()?, net::free_port()?, net::free_port()?);
        let (main_url, portal_url) = (app_url(main_port), app_url(portal_port));
        let api_url = format!("http://127.0.0.1:{api_port}");

        let (postgres, inbox) = tokio::try_join!(
            Postgres::start(&self.tools, PostgresOptions::default()),
            Inbox::start(&self.tools, InboxOptions::default()),
        )?;
        let options = ProjectOptions {
            smtp_port: Some(inbox.smtp_port()),
            site_url: main_url.clone(),
            ..ProjectOptions::default()
        };
        let project = Project::start(&postgres, options).await?;
        project.migrate_example().await?;
        project.seed().await?;

        let mut serve = api_command(&binary, &project, &inbox, dir.path());
        serve
            .env("PORT", api_port.to_string())
            .env("CLIENT_APP_URL", &portal_url)
            .env("CORS_ORIGINS", &main_url);
        let api = Process::spawn(&mut serve, None)?;
        let ready_url = format!("{api_url}/readyz");
        api.wait_until("the API", || net::answers_ok(&ready_url)).await?;

        let stack = [
            ("E2E_MAIN_URL", main_url.clone()),
            ("E2E_PORTAL_URL", portal_url.clone()),
            ("E2E_API_URL", api_url.clone()),
            ("E2E_SUPABASE_URL", project.url()),
            ("E2E_PUBLISHABLE_KEY", project.keys().publishable.clone()),
            ("E2E_DATABASE_URL", project.db_url()),
            ("E2E_INBOX_URL", inbox.web_url()),
        ];
        if playwright_args.is_empty() {
            let mut vitest = self.pnpm(["run", "test"])?;
            run(vitest.envs(stack.clone())).await.context("the Vitest suite failed")?;
        }

        let settings = AppSettings {
            api_url: &api_url,
            supabase_url: &project.url(),
            publishable_key: &project.keys().publishable,
            portal_url: &portal_url,
        };
        let _apps = tokio::try_join!(
            self.serve_build(WebApp::Main, main_port, &settings, dir.path()),
            self.serve_build(WebApp::Portal, portal_port, &settings, dir.path()),
        )?;

        let mut playwright = self.pnpm(["run", "test:browser"])?;
        playwright.args(playwright_args).envs(stack).env("E2E_CHROMIUM", chromium);
        run(&mut playwright).await.context("the Playwright suite failed")
    }
}

/// Shut off from the developer's environment and `.env`, which may hold real keys.
fn api_command(binary: &Path, project: &Project, inbox: &Inbox, dir: &Path) -> Command {
    let mut command = Command::new(binary);
    command
        .arg("serve")
        .current_dir(dir)
        .env_clear()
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
