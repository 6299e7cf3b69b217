//! `cargo xtask faults`. `docs/reliability.md` has the method and the figures.

mod caller;
mod chaos;
mod mailbox;
mod matrix;
mod operation;
mod overload;
mod promises;
mod relay;
mod site;

use std::os::unix::process::CommandExt;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use self::site::Site;
use crate::stack::{AuthKind, Postgres, PostgresOptions, Tools, WorkDir};
use crate::{cargo, server};

/// For whatever must happen in the end. It bounds a broken run, and no sound one comes near it.
const PATIENCE: Duration = Duration::from_secs(180);

#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all unless named
    parts: Vec<Part>,
    /// Picks the operations, the kills, the garbage and the quick slice
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run a slice of each part, on the debug build
    #[arg(long)]
    quick: bool,
    /// Use the debug build for a full run too
    #[arg(long)]
    debug: bool,
    /// In the matrix, only the scenarios whose names contain this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Matrix,
    Chaos,
    Overload,
    // Last, as the deadlock that it plants stays on the database's record.
    Checker,
}

pub async fn run(options: Options) -> Result<()> {
    let is_release = !(options.quick || options.debug);
    // The callers and the gateway are in this process. Unoptimised, they could not offer the load.
    if is_release && cfg!(debug_assertions) {
        let mut again = cargo::command();
        again.args(["run", "--release", "--package", "xtask", "--"]).args(std::env::args_os().skip(1));
        return Err(again.exec().into());
    }

    let built = cargo::build_guestpass(if is_release { &["--release"] } else { &[] }).await?;
    // Replicas are started all through the run, and a build meanwhile must not change what they are.
    let dir = WorkDir::temporary()?;
    let binary = dir.path().join("guestpass");
    std::fs::copy(built, &binary)?;
    let postgres = Postgres::start(&Tools::ensure().await?, PostgresOptions::default()).await?;
    let site = Site::start(&postgres, &binary).await?;
    let build = if is_release { "release" } else { "debug" };
    println!(
        "Seed {}, {build} build, on {}, with {}.",
        options.seed,
        server::hardware(),
        AuthKind::from_env()
    );

    let mut failures = Vec::new();
    let all = <Part as clap::ValueEnum>::value_variants().iter();
    for part in all.filter(|part| options.parts.is_empty() || options.parts.contains(part)) {
        let started = Instant::now();
        let found = match part {
            Part::Matrix => matrix::run(&postgres, &site, &options).await?,
            Part::Chaos => chaos::run(&site, &options).await?,
            Part::Overload => overload::run(&site, &options).await?,
            Part::Checker => promises::plant_violations(&site).await?,
        };
        found.iter().for_each(|failure| eprintln!("FAILED {failure}"));
        eprintln!("({:.0} s)", started.elapsed().as_secs_f64());
        failures.extend(found);
    }
    ensure!(failures.is_empty(), "{} checks failed with --seed {}", failures.len(), options.seed);
    Ok(())
}

/// Starts a Markdown table, which can be pasted into `docs/reliability.md`.
fn table(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// Asks until there is an answer, or gives `None` after `patience`.
async fn poll<T>(patience: Duration, mut ask: impl AsyncFnMut() -> Result<Option<T>>) -> Result<Option<T>> {
    let started = Instant::now();
    loop {
        let answer = ask().await?;
        if answer.is_some() || started.elapsed() > patience {
            return Ok(answer);
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

async fn eventually<T>(what: &str, ask: impl AsyncFnMut() -> Result<Option<T>>) -> Result<T> {
    poll(PATIENCE, ask).await?.with_context(|| format!("gave up waiting for {what}"))
}
