//! `cargo xtask test`: the set-up, then every test.

use std::ffi::OsString;

use anyhow::{Result, ensure};

use crate::cargo;
use crate::stack::{AuthKind, Process, Tools};
use crate::web::Web;

/// Arguments narrow the run to one runner, which gets them: cargo, or Playwright after `--web`.
pub async fn run(args: impl Iterator<Item = OsString>) -> Result<()> {
    let auth = AuthKind::from_env();
    auth.ensure_available()?;
    Tools::ensure().await?;
    eprintln!("Testing on embedded Postgres and PostgREST, with {auth}");

    match args.collect::<Vec<_>>().as_slice() {
        [] => {
            rust(&[]).await?;
            web(&[]).await
        }
        [first, rest @ ..] if first == "--web" => web(rest).await,
        args => rust(args).await,
    }
}

async fn rust(args: &[OsString]) -> Result<()> {
    let mut test = cargo::command();
    let status = Process::spawn(test.args(["test", "--workspace"]).args(args), None)?.wait().await?;
    ensure!(status.success(), "the Rust tests failed");
    Ok(())
}

async fn web(playwright_args: &[OsString]) -> Result<()> {
    Web::install().await?.run_tests(playwright_args).await
}
