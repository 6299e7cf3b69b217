//! `cargo xtask dist-check`: installs guestpass in each way that an adopter can, outside the
//! checkout, and uses what was installed.

mod adopter;
mod binaries;
mod vite_app;

use std::process::Command;

use anyhow::{Result, ensure};

use self::adopter::Adopter;
use crate::stack::{Inbox, InboxOptions, Postgres, PostgresOptions, Process, Tools, WorkDir, net};

pub async fn run() -> Result<()> {
    let tools = Tools::ensure().await?;
    let dir = WorkDir::temporary()?;

    step("cargo install, from the last commit by its git URL");
    let from_git = binaries::from_git(dir.path()).await?;
    step("cargo install, from the output of cargo package");
    let from_package = binaries::from_package(dir.path()).await?;

    let (postgres, inbox) = tokio::try_join!(
        Postgres::start(&tools, PostgresOptions::default()),
        Inbox::start(&tools, InboxOptions::default()),
    )?;
    let app_port = net::free_port()?;
    step("The binary from git: from an empty folder to a client who signs in");
    Adopter::set_up(&from_git, &postgres, &inbox, app_port)
        .await?
        .onboard("git@example.test", &inbox)
        .await?;
    step("The binary from the package: the same");
    let adopter = Adopter::set_up(&from_package, &postgres, &inbox, app_port).await?;
    adopter.onboard("package@example.test", &inbox).await?;

    step("Both tarballs in a new Vite app, with the snippets of docs/adopting.md");
    vite_app::check(dir.path(), &adopter, &inbox, app_port).await?;

    step("Every way to install works");
    Ok(())
}

fn step(title: &str) {
    eprintln!("\n== {title}");
}

/// Runs it to its end, with its output shown.
async fn succeed(command: &mut Command) -> Result<()> {
    let status = Process::spawn(command, None)?.wait().await?;
    let arguments: Vec<_> = command.get_args().map(|argument| argument.to_string_lossy()).collect();
    ensure!(status.success(), "`{} {}` failed", command.get_program().display(), arguments.join(" "));
    Ok(())
}
