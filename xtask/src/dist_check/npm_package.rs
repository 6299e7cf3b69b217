//! The tarball `guestpass`, installed in a folder whose commands find only Node and a shell.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::succeed;
use crate::stack::{Tools, WorkDir, on_path};

pub struct NpmPackage {
    dir: WorkDir,
}

impl NpmPackage {
    pub async fn install(tools: &Tools, tarball: &Path) -> Result<Self> {
        let package = Self { dir: WorkDir::temporary()? };
        let bin = package.dir().join("bin");
        fs::create_dir(&bin)?;
        symlink(tools.node(), bin.join("node"))?;
        for name in ["npm", "npx", "sh"] {
            symlink(on_path(name).with_context(|| format!("{name} is not on PATH"))?, bin.join(name))?;
        }
        fs::write(package.dir().join("package.json"), "{}")?;
        succeed(
            package.command("npm").args(["install", "--save-dev", "--offline", "--no-audit"]).arg(tarball),
        )
        .await?;
        Ok(package)
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub fn function(&self) -> PathBuf {
        self.dir().join("supabase/functions/guestpass")
    }

    pub fn npx(&self, arguments: &[&str]) -> Command {
        let mut npx = self.command("npx");
        npx.args(["--offline", "guestpass"]).args(arguments);
        npx
    }

    fn command(&self, program: &str) -> Command {
        let bin = self.dir().join("bin");
        let mut command = Command::new(bin.join(program));
        command.env_clear().env("PATH", bin).env("HOME", self.dir()).current_dir(self.dir());
        command
    }
}
