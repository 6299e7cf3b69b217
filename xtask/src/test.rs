//! `cargo xtask test`: the set-up, then every test.

use std::ffi::OsString;

use anyhow::{Result, ensure};

use crate::cargo;
use crate::package;
use crate::stack::{AuthKind, Process, Tools, repo_root};
use crate::web::Web;

/// Arguments narrow the run to one runner, which gets them: cargo, Playwright after `--web`,
/// or the API's tests after `--function`.
pub async fn run(args: impl Iterator<Item = OsString>) -> Result<()> {
    let auth = AuthKind::from_env();
    auth.ensure_available()?;
    Tools::ensure().await?;
    eprintln!("Testing on embedded Postgres and PostgREST, with {auth}");

    match args.collect::<Vec<_>>().as_slice() {
        [] => {
            rust(&[]).await?;
            function(&[]).await?;
            web(&[]).await
        }
        [first, rest @ ..] if first == "--web" => web(rest).await,
        [first, rest @ ..] if first == "--function" => function(rest).await,
        args => rust(args).await,
    }
}

async fn rust(args: &[OsString]) -> Result<()> {
    let mut test = cargo::command();
    let status = Process::spawn(test.args(["test", "--workspace"]).args(args), None)?.wait().await?;
    ensure!(status.success(), "the Rust tests failed");
    Ok(())
}

/// The API's tests again, with the npm package in place of the binary.
async fn function(filters: &[OsString]) -> Result<()> {
    let package = package::build().await?;
    let skipped = std::fs::read_to_string(repo_root().join("tests/api/function/skipped.txt"))?;
    let skipped = skipped.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let mut test = cargo::command();
    test.args(["test", "--workspace", "--test", "api", "--", "--include-ignored"]).args(filters);
    test.args(skipped.flat_map(|name| ["--skip", name])).env(package::UNDER_TEST, package);
    ensure!(Process::spawn(&mut test, None)?.wait().await?.success(), "the tests of the function failed");
    Ok(())
}

async fn web(playwright_args: &[OsString]) -> Result<()> {
    Web::install().await?.run_tests(playwright_args).await
}
