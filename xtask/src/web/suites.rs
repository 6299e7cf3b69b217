//! Runs Vitest, then Playwright on production builds of the apps, against a temporary Supabase and API.

use std::ffi::OsString;

use anyhow::{Context, Result};

use super::backend::Backend;
use super::{Routing, Web, WebApp, app_url, chromium};
use crate::cargo;
use crate::figures::timed;
use crate::stack::{Inbox, InboxOptions, Postgres, PostgresOptions, WorkDir, net, succeed};

const OPERATOR_TOKEN: &str = "the-operator-token-of-the-web-tests";
const BASE: &str = "/portal/";

impl Web {
    /// With `playwright_args`, only Playwright runs.
    pub async fn run_tests(&self, playwright_args: &[OsString]) -> Result<()> {
        let chromium = timed("finding or installing Chromium", chromium::ensure()).await?;
        let binary = cargo::build_guestpass(&[]).await?;
        let dir = WorkDir::temporary()?;
        let ports = [net::free_port()?, net::free_port()?, net::free_port()?, net::free_port()?];
        let [main_port, portal_port, hash_port, nested_port] = ports;
        let [main_url, portal_url, hash_url, nested_origin] = ports.map(app_url);
        let nested_url = nested_origin + BASE;

        let (postgres, inbox) = tokio::try_join!(
            Postgres::start(&self.tools, PostgresOptions::default()),
            Inbox::start(&self.tools, InboxOptions::default()),
        )?;
        let settings = [
            ("CLIENT_APP_URL", portal_url.as_str()),
            ("CORS_ORIGINS", &format!("{main_url},{hash_url}")),
            ("CLIENT_ROLES", "viewer,commenter"),
            ("INVITE_MEMBERS", "true"),
            ("CLIENT_SIGN_UP", "true"),
            ("BLOCKED_DOMAINS", "blocked.test"),
            ("OPERATOR_TOKEN", OPERATOR_TOKEN),
        ];
        let backend = Backend::start(&binary, &postgres, &inbox, &settings).await?;
        // A second install, with the one default role, whose portal is not at its origin's root.
        let nested = Backend::start(&binary, &postgres, &inbox, &[("CLIENT_APP_URL", &nested_url)]).await?;

        let stack = [
            ("E2E_MAIN_URL", main_url),
            ("E2E_PORTAL_URL", portal_url.clone()),
            ("E2E_HASH_PORTAL_URL", hash_url),
            ("E2E_API_URL", backend.api_url.clone()),
            ("E2E_OPERATOR_TOKEN", OPERATOR_TOKEN.into()),
            ("E2E_SUPABASE_URL", backend.supabase_url.clone()),
            ("E2E_PUBLISHABLE_KEY", backend.project.keys().publishable.clone()),
            ("E2E_DATABASE_URL", backend.project.db_url()),
            ("E2E_INBOX_URL", inbox.web_url()),
            ("E2E_NESTED_PORTAL_URL", nested_url.clone()),
            ("E2E_NESTED_API_URL", nested.api_url.clone()),
            ("E2E_NESTED_SUPABASE_URL", nested.supabase_url.clone()),
            ("E2E_NESTED_PUBLISHABLE_KEY", nested.project.keys().publishable.clone()),
        ];
        // On two cores both runners would take one worker, and leave a core idle.
        let workers = (std::thread::available_parallelism()?.get() / 2).max(2).to_string();
        if playwright_args.is_empty() {
            let mut vitest = self.pnpm(["run", "test", "--maxWorkers", &workers])?;
            timed("Vitest", succeed(vitest.envs(stack.clone()))).await.context("the Vitest suite failed")?;
        }

        let (usual, under_base) = (backend.app_settings(&portal_url), nested.app_settings(&nested_url));
        // In turn, since Vite builds a project once at a time.
        let serve_apps = async {
            anyhow::Ok([
                self.serve_build(WebApp::Main, Routing::Root, main_port, &usual, dir.path()).await?,
                self.serve_build(WebApp::Portal, Routing::Root, portal_port, &usual, dir.path()).await?,
                self.serve_build(WebApp::Portal, Routing::Hash, hash_port, &usual, dir.path()).await?,
                self.serve_build(WebApp::Portal, Routing::Under(BASE), nested_port, &under_base, dir.path())
                    .await?,
            ])
        };
        let _apps = timed("building the web apps", serve_apps).await?;

        let mut playwright = self.pnpm(["run", "test:browser", "--workers", &workers])?;
        playwright.args(playwright_args).envs(stack).env("E2E_CHROMIUM", chromium);
        timed("Playwright", succeed(&mut playwright)).await.context("the Playwright suite failed")
    }
}
