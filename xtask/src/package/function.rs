//! The Edge Function that a built package writes, served under Deno.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::server::Server;
use crate::stack::{Deno, Tools, WorkDir};

pub struct Function {
    pub folder: PathBuf,
    pub deno: Deno,
    _dir: WorkDir,
}

impl Function {
    pub async fn write(package: &Path) -> Result<Self> {
        let dir = WorkDir::temporary()?;
        let mut write = super::command(&Tools::ensure().await?, package);
        let output = write.args(["function", "."]).env_clear().current_dir(dir.path()).output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(Self { folder: dir.path().join("guestpass"), deno: Deno::ensure().await?, _dir: dir })
    }

    /// `flags` are those of `xtask/tools/edge-runtime.js`.
    pub async fn serve(&self, flags: &[&str], settings: &[(&str, String)]) -> Result<Server> {
        let settings = [&Deno::settings(&self.folder), settings].concat();
        Server::start_under("/guestpass", self.deno.serve(&self.folder).args(flags), &settings).await
    }
}
