//! The real Supabase CLI, from npm, for the commands that need only a database.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::dirs::{cache_home, own_dir};
use super::tools::{lock, run};
use super::{Project, Tools};

const MANIFEST: &str = include_str!("../../tools/supabase-cli/package.json");
const LOCKFILE: &str = include_str!("../../tools/supabase-cli/package-lock.json");
const SCRIPT: &str = "node_modules/supabase/dist/supabase.js";

pub struct SupabaseCli {
    node: PathBuf,
    dir: PathBuf,
}

impl SupabaseCli {
    /// Installs it if need be. It is apart from [`Tools`], because `dev` has no use for its 140 MB.
    pub async fn ensure() -> Result<Self> {
        let node = Tools::ensure().await?.node().to_owned();
        let cache = own_dir(&cache_home()?)?;
        let dir = cache.join(format!("supabase-cli-{}-{}", std::env::consts::ARCH, Tools::digest(LOCKFILE)));
        if !dir.exists() {
            let _lock = lock(&cache).await?;
            if !dir.exists() {
                install(&dir, &node).await.context("npm could not install the Supabase CLI")?;
            }
        }
        Ok(Self { node, dir })
    }

    /// `supabase`, asking nothing, in `app`.
    pub fn command(&self, app: &Path) -> Command {
        let mut command = isolated(&self.node, &self.dir, app);
        command.args(["--yes", "--agent=no"]);
        command
    }

    /// `supabase db <subcommand>` on `project`, in `app`, the folder that holds `supabase/`.
    pub fn db(&self, subcommand: &str, project: &Project, app: &Path) -> Command {
        let mut command = self.command(app);
        command.args(["db", subcommand]);
        command.arg(format!("--remote={}", project.db_url()));
        command
    }
}

/// With no login and no linked project of the developer's in reach, it can only call loopback.
fn isolated(node: &Path, dir: &Path, home: &Path) -> Command {
    let mut command = Command::new(node);
    command.arg(dir.join(SCRIPT)).current_dir(home).env_clear().env("HOME", home);
    command.env("DO_NOT_TRACK", "1").env("SUPABASE_NO_UPDATE_NOTIFIER", "1");
    command
}

async fn install(dir: &Path, node: &Path) -> Result<()> {
    let staging = dir.with_extension("partial");
    fs::create_dir_all(&staging)?;
    fs::write(staging.join("package.json"), MANIFEST)?;
    fs::write(staging.join("package-lock.json"), LOCKFILE)?;
    let log = staging.join("install.log");
    let mut npm = Command::new("npm");
    npm.args(["ci", "--ignore-scripts", "--include=optional", "--no-audit", "--no-fund"]);
    run(npm.current_dir(&staging), &log).await?;
    // npm passes over an optional package that it fails to download, and the binary is one.
    let runs = isolated(node, &staging, &staging).arg("--version").output()?.status.success();
    ensure!(runs, "its binary is missing or does not run on this platform");
    Ok(fs::rename(staging, dir)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lockfile_names_no_registry_so_that_any_mirror_serves_it() {
        assert!(!LOCKFILE.contains("\"resolved\""));
    }
}
