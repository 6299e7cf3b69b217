//! The pnpm workspace in `web/`: installs it, serves its apps and packs its packages.

mod backend;
pub(crate) mod chromium;
mod suites;

use std::ffi::{OsStr, OsString};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::stack::{Process, Tools, net, repo_root, succeed};

/// The tarballs that an adopter installs.
pub struct Packages {
    pub client: PathBuf,
    pub auth_ui: PathBuf,
    pub react: PathBuf,
}

/// Installs the workspace if need be, then builds and packs the packages into `dir`.
pub async fn pack(dir: &Path) -> Result<Packages> {
    let web = Web::install().await?;
    let dir = std::path::absolute(dir)?;
    std::fs::create_dir_all(&dir)?;
    let pack = async |name: &str| {
        let tarball = dir.join(format!("guestpass-{name}.tgz"));
        let mut pack = web.pnpm(["pack", "--out"])?;
        pack.arg(&tarball).current_dir(root().join("packages").join(name));
        succeed(&mut pack).await.with_context(|| format!("cannot pack @guestpass/{name}"))?;
        anyhow::Ok(tarball)
    };
    Ok(Packages {
        client: pack("client").await?,
        auth_ui: pack("auth-ui").await?,
        react: pack("react").await?,
    })
}

/// `cargo xtask pnpm`. Returns only on failure: pnpm takes this process's place, and so its terminal.
pub async fn run_pnpm(args: Vec<OsString>) -> Result<()> {
    let web = Web { tools: Tools::ensure().await? };
    Err(web.pnpm(args)?.exec()).context("cannot run pnpm")
}

pub(crate) struct Web {
    tools: Tools,
}

#[derive(Clone, Copy)]
pub(crate) enum WebApp {
    Main,
    Portal,
}

/// Where in its URL a built app keeps its routes.
#[derive(Clone, Copy)]
enum Routing {
    Root,
    Under(&'static str),
    Hash,
}

/// What the apps are told. All of it reaches the browser.
pub(crate) struct AppSettings<'a> {
    pub api_url: &'a str,
    pub supabase_url: &'a str,
    pub publishable_key: &'a str,
    pub main_url: &'a str,
    pub portal_url: &'a str,
}

impl Web {
    pub async fn install() -> Result<Self> {
        let web = Self { tools: Tools::ensure().await? };
        if !root().join("node_modules").exists() {
            eprintln!("Installing the dependencies of web/");
        }
        let mut install = web.pnpm(["install", "--frozen-lockfile", "--loglevel=error"])?;
        // There is no terminal on which to confirm replacing another pnpm's `node_modules`.
        install.arg("--config.confirm-modules-purge=false").env_remove("NODE_ENV");
        succeed(&mut install).await.context(
            "pnpm could not install web/. It needs its registry, Node.js 20.19 or later, and a lockfile that matches",
        )?;
        Ok(web)
    }

    /// Runs the TypeScript compiler on a project.
    pub async fn compile(&self, project: &Path, out_dir: &Path) -> Result<()> {
        let mut tsc = self.pnpm(["exec", "tsc", "--project"])?;
        succeed(tsc.arg(project).arg("--outDir").arg(out_dir)).await.context("TypeScript found errors")
    }

    /// Runs the Vite build of a package.
    pub async fn bundle(&self, package: &Path, out_dir: &Path) -> Result<()> {
        succeed(self.vite_in(package, "build").arg("--outDir").arg(out_dir)).await
    }

    /// Serves the app's source, with hot reloading.
    pub async fn serve(&self, app: WebApp, port: u16, settings: &AppSettings<'_>) -> Result<Process> {
        listen(app, self.vite(app, "dev", settings), port).await
    }

    /// Builds the app for production in `dir`, and serves that.
    async fn serve_build(
        &self,
        app: WebApp,
        routing: Routing,
        port: u16,
        settings: &AppSettings<'_>,
        dir: &Path,
    ) -> Result<Process> {
        let site = dir.join(port.to_string());
        let base = if let Routing::Under(base) = routing { base } else { "/" };
        let mut build = self.vite(app, "build", settings);
        build.args(["--base", base, "--emptyOutDir", "--outDir"]).arg(site.join("dist"));
        build.env("VITE_ROUTER", if let Routing::Hash = routing { "hash" } else { "" });
        succeed(&mut build).await.with_context(|| format!("the {} did not build", app.name()))?;

        // From its own folder, as a deployed site is: one app may be built in several ways.
        let mut preview = self.vite_in(&site, "preview");
        preview.args(["--base", base, "--host", "127.0.0.1", "--strictPort"]);
        listen(app, preview, port).await
    }

    fn pnpm(&self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<Command> {
        let pnpm = self.tools.pnpm();
        // Scripts call pnpm too, and must get this one.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path = pnpm.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&path));
        let mut command = Command::new(self.tools.node());
        command.env("PATH", std::env::join_paths(path)?).arg(pnpm).args(args).current_dir(root());
        Ok(command)
    }

    /// Without pnpm in between, so that signals reach Vite itself.
    fn vite_in(&self, dir: &Path, subcommand: &str) -> Command {
        let mut command = Command::new(self.tools.node());
        command.arg(root().join("node_modules/vite/bin/vite.js")).current_dir(dir);
        command.args([subcommand, "--logLevel", "warn"]);
        command
    }

    fn vite(&self, app: WebApp, subcommand: &str, settings: &AppSettings<'_>) -> Command {
        let mut command = self.vite_in(&root().join("apps").join(app.folder()), subcommand);
        command
            .arg("--config")
            .arg(root().join("vite.config.ts"))
            .env("VITE_API_URL", settings.api_url)
            .env("VITE_SUPABASE_URL", settings.supabase_url)
            .env("VITE_SUPABASE_PUBLISHABLE_KEY", settings.publishable_key)
            .env("VITE_MAIN_APP_URL", settings.main_url)
            .env("VITE_CLIENT_APP_URL", settings.portal_url);
        command
    }
}

impl WebApp {
    pub fn name(self) -> &'static str {
        match self {
            Self::Main => "Main app",
            Self::Portal => "Client portal",
        }
    }

    fn folder(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Portal => "clients",
        }
    }
}

pub(crate) fn app_url(port: u16) -> String {
    format!("http://localhost:{port}")
}

fn root() -> PathBuf {
    repo_root().join("web")
}

async fn listen(app: WebApp, mut vite: Command, port: u16) -> Result<Process> {
    let process = Process::spawn(vite.args(["--port", &port.to_string()]), None)?;
    process.wait_until(app.name(), || net::is_listening(port)).await?;
    Ok(process)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lockfile_names_no_registry_so_that_any_mirror_serves_it() {
        assert!(!include_str!("../../web/pnpm-lock.yaml").contains("tarball:"));
    }
}
