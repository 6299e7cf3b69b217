//! `cargo xtask test`: the set-up, then every test.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;

use anyhow::{Context, Result};

use crate::cargo;
use crate::stack::{AuthKind, Tools};

/// Returns only on failure: cargo takes this process's place, and so its signals and exit status.
pub async fn run(args: impl Iterator<Item = OsString>) -> Result<()> {
    let auth = AuthKind::from_env();
    auth.ensure_available()?;
    Tools::ensure().await?;
    eprintln!("Testing on embedded Postgres and PostgREST, with {auth}");
    let error = cargo::command().args(["test", "--workspace"]).args(args).exec();
    Err(error).context("cannot run cargo")
}
