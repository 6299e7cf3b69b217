//! Runs cargo on the workspace.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::stack::{Process, WorkDir, repo_root};

pub fn command() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(repo_root());
    // `cargo run` sets these for xtask. Some build scripts watch them, and would rebuild their
    // crates at every switch between `cargo xtask` and plain cargo.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
    command
}

/// Builds the `guestpass` binary and returns its path, wherever the target directory is.
pub async fn build_guestpass(extra_args: &[&str]) -> Result<PathBuf> {
    let dir = WorkDir::temporary()?;
    let messages = dir.path().join("messages.json");
    let mut build = command();
    // A debug build shares the tests' dependencies. A release build has only the features that ship.
    let scope: &[&str] = if extra_args.contains(&"--release") { &["--package", "guestpass"] } else { &[] };
    build
        .args(["build", "--bin", "guestpass", "--message-format=json-render-diagnostics"])
        .args(scope)
        .args(extra_args)
        .stdout(File::create(&messages)?);
    let status = Process::spawn(&mut build, None)?.wait().await?;
    ensure!(status.success(), "guestpass did not build");

    fs::read_to_string(messages)?
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo named no executable")
}
