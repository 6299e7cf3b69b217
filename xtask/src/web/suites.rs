//! Runs Vitest, then Playwright on production builds of the apps, against a temporary Supabase and API.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::backend::{Api, Backend};
use super::{Routing, Web, WebApp, app_url, chromium};
use crate::cargo;
use crate::figures::timed;
use crate::package::{self, Build, Function};
use crate::stack::{Inbox, InboxOptions, Postgres, PostgresOptions, Process, WorkDir, net, setting, succeed};

const OPERATOR_TOKEN: &str = "the-operator-token-of-the-web-tests";
const BASE: &str = "/portal/";
/// The specs that run on the Edge Function too.
const DIALOG_SPECS: &str = "e2e/dialog";

type Env = Vec<(&'static str, String)>;

/// What the installs of one run share.
struct Services {
    postgres: Postgres,
    inbox: Inbox,
    chromium: PathBuf,
    dir: WorkDir,
}

/// The install that most tests use, with the ports of its apps.
struct Install {
    backend: Backend,
    main_port: u16,
    portal_port: u16,
}

impl Web {
    /// With `playwright_args`, only Playwright runs: on the binary, or on the package that
    /// [`package::UNDER_TEST`] names.
    pub async fn run_tests(&self, playwright_args: &[OsString]) -> Result<()> {
        let chromium = timed("finding or installing Chromium", chromium::ensure()).await?;
        let is_whole_suite = playwright_args.is_empty();
        let api = match setting(package::UNDER_TEST) {
            Some(package) if !is_whole_suite => Api::Function(Function::write(Path::new(&package)).await?),
            _ => Api::Binary(cargo::build_guestpass(&[]).await?),
        };
        let (postgres, inbox) = tokio::try_join!(
            Postgres::start(&self.tools, PostgresOptions::default()),
            Inbox::start(&self.tools, InboxOptions::default()),
        )?;
        let services = Services { postgres, inbox, chromium, dir: WorkDir::temporary()? };
        let Services { postgres, inbox, dir, .. } = &services;

        let (hash_port, nested_port) = (net::free_port()?, net::free_port()?);
        let nested_url = app_url(nested_port) + BASE;
        let install = Install::start(&api, &services, hash_port).await?;
        // A second install, with the one default role, whose portal is not at its origin's root.
        let settings = [("CLIENT_APP_URL", nested_url.as_str()), ("APP_NAME", "Acme & Co")];
        let nested = Backend::start(&api, postgres, inbox, &settings).await?;
        let shared = vec![
            ("E2E_HASH_PORTAL_URL", app_url(hash_port)),
            ("E2E_OPERATOR_TOKEN", OPERATOR_TOKEN.into()),
            ("E2E_INBOX_URL", inbox.web_url()),
            ("E2E_NESTED_PORTAL_URL", nested_url.clone()),
            ("E2E_NESTED_API_URL", nested.api_url.clone()),
            ("E2E_NESTED_SUPABASE_URL", nested.supabase_url.clone()),
            ("E2E_NESTED_PUBLISHABLE_KEY", nested.project.keys().publishable.clone()),
        ];
        if is_whole_suite {
            let mut vitest = self.pnpm(["run", "test", "--maxWorkers", &workers()?])?;
            vitest.envs(install.env(&shared));
            timed("Vitest", succeed(&mut vitest)).await.context("the Vitest suite failed")?;
        }

        let [main_url, portal_url] = [install.main_port, install.portal_port].map(app_url);
        let (usual, under_base) = (
            install.backend.app_settings(&main_url, &portal_url),
            nested.app_settings(&main_url, &nested_url),
        );
        // In turn, since Vite builds a project once at a time.
        let serve_portals = async {
            anyhow::Ok([
                self.serve_build(WebApp::Portal, Routing::Hash, hash_port, &usual, dir.path()).await?,
                self.serve_build(WebApp::Portal, Routing::Under(BASE), nested_port, &under_base, dir.path())
                    .await?,
            ])
        };
        let _portals = timed("building the portal for other routers", serve_portals).await?;
        self.run_playwright(install, &services, &shared, playwright_args).await?;
        if !is_whole_suite {
            return Ok(());
        }

        let package = timed("building the npm package", package::build(Build::Quick)).await?;
        let function = Api::Function(Function::write(&package).await?);
        let install = Install::start(&function, &services, hash_port).await?;
        self.run_playwright(install, &services, &shared, &[DIALOG_SPECS.into()])
            .await
            .context("the dialog failed on the Edge Function")
    }

    async fn run_playwright(
        &self,
        install: Install,
        services: &Services,
        shared: &Env,
        args: &[OsString],
    ) -> Result<()> {
        let _apps = timed("building the web apps", self.serve_apps(&install, services.dir.path())).await?;
        let mut playwright = self.pnpm(["run", "test:browser", "--workers", &workers()?])?;
        playwright.args(args).envs(install.env(shared)).env("E2E_CHROMIUM", &services.chromium);
        timed("Playwright", succeed(&mut playwright)).await.context("the Playwright suite failed")
    }

    async fn serve_apps(&self, install: &Install, dir: &Path) -> Result<[Process; 2]> {
        let [main_url, portal_url] = [install.main_port, install.portal_port].map(app_url);
        let settings = install.backend.app_settings(&main_url, &portal_url);
        Ok([
            self.serve_build(WebApp::Main, Routing::Root, install.main_port, &settings, dir).await?,
            self.serve_build(WebApp::Portal, Routing::Root, install.portal_port, &settings, dir).await?,
        ])
    }
}

impl Install {
    async fn start(api: &Api, services: &Services, hash_port: u16) -> Result<Self> {
        let (main_port, portal_port) = (net::free_port()?, net::free_port()?);
        let [main_url, portal_url, hash_url] = [main_port, portal_port, hash_port].map(app_url);
        let settings = [
            ("CLIENT_APP_URL", portal_url.as_str()),
            ("CORS_ORIGINS", &format!("{main_url},{hash_url}")),
            ("CLIENT_ROLES", "viewer,commenter"),
            ("INVITE_MEMBERS", "true"),
            ("CLIENT_SIGN_UP", "true"),
            ("BLOCKED_DOMAINS", "blocked.test"),
            ("OPERATOR_TOKEN", OPERATOR_TOKEN),
        ];
        let backend = Backend::start(api, &services.postgres, &services.inbox, &settings).await?;
        Ok(Self { backend, main_port, portal_port })
    }

    /// What `web/e2e/support/env.ts` reads.
    fn env(&self, shared: &Env) -> Env {
        let Backend { api_url, supabase_url, project, .. } = &self.backend;
        let own = [
            ("E2E_MAIN_URL", app_url(self.main_port)),
            ("E2E_PORTAL_URL", app_url(self.portal_port)),
            ("E2E_API_URL", api_url.clone()),
            ("E2E_SUPABASE_URL", supabase_url.clone()),
            ("E2E_PUBLISHABLE_KEY", project.keys().publishable.clone()),
            ("E2E_DATABASE_URL", project.db_url()),
        ];
        [shared.as_slice(), &own].concat()
    }
}

/// On two cores both runners would take one worker, and leave a core idle.
fn workers() -> Result<String> {
    Ok((std::thread::available_parallelism()?.get() / 2).max(2).to_string())
}
