//! `cargo xtask test`: the set-up, then the tests.

use std::ffi::OsString;

use anyhow::{Context, Result, ensure};

use crate::cargo;
use crate::figures::timed;
use crate::package::{self, Build};
use crate::stack::{AuthKind, Process, Tools, repo_root, succeed};
use crate::web::Web;

/// Beside `--long`, arguments narrow the run to one runner, which gets them: cargo, Playwright
/// after `--web`, or the API's tests after `--function`.
pub async fn run(args: impl Iterator<Item = OsString>) -> Result<()> {
    let auth = AuthKind::from_env();
    auth.ensure_available()?;
    Tools::ensure().await?;
    eprintln!("Testing on embedded Postgres and PostgREST, with {auth}");

    let (long, args): (Vec<_>, Vec<_>) = args.partition(|arg| arg == "--long");
    let is_long = !long.is_empty();
    match args.as_slice() {
        [] => {
            timed("building the Rust tests", rust(is_long, &["--no-run".into()])).await?;
            timed("the Rust tests", rust(is_long, &[])).await?;
            function(is_long, &[]).await?;
            web(&[]).await
        }
        [first, rest @ ..] if first == "--web" => web(rest).await,
        [first, rest @ ..] if first == "--function" => function(is_long, rest).await,
        args => rust(is_long, args).await,
    }
}

/// The parts of test names in a list of `tests/api/function`.
pub fn function_list(file: &str) -> Result<Vec<String>> {
    let text = std::fs::read_to_string(repo_root().join("tests/api/function").join(file))?;
    Ok(text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(str::to_owned).collect())
}

async fn rust(is_long: bool, args: &[OsString]) -> Result<()> {
    let mut test = cargo::command();
    if is_long && std::env::var_os("MODEL_SEEDS").is_none() {
        test.env("MODEL_SEEDS", "40");
    }
    succeed(test.args(["test", "--workspace"]).args(args)).await.context("the Rust tests failed")
}

/// The API's tests again, with the npm package in place of the binary.
async fn function(is_long: bool, filters: &[OsString]) -> Result<()> {
    let build = if is_long { Build::Published } else { Build::Quick };
    let package = timed("building the npm package", package::build(build)).await?;
    let mut test = cargo::command();
    test.args(["test", "--workspace", "--test", "api", "--", "--include-ignored"]).args(filters);
    if filters.is_empty() && !is_long {
        test.args(function_list("chosen.txt")?);
    }
    for name in function_list("skipped.txt")? {
        test.args(["--skip", &name]);
    }
    let tests = Process::spawn(test.env(package::UNDER_TEST, package), None)?;
    ensure!(timed("the function's tests", tests.wait()).await?.success(), "the tests of the function failed");
    Ok(())
}

async fn web(playwright_args: &[OsString]) -> Result<()> {
    Web::install().await?.run_tests(playwright_args).await
}
