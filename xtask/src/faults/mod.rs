//! `cargo xtask faults`. `docs/reliability.md` has the method and the figures.

mod caller;
mod chaos;
mod mailbox;
mod matrix;
mod operation;
mod options;
mod overload;
mod planted;
mod promises;
mod relay;
mod site;

use std::os::unix::process::CommandExt;
use std::time::Instant;

use anyhow::{Result, ensure};

pub use self::options::Options;
use self::options::Part;
use self::site::{Program, Site};
use crate::package::{self, Build, Function};
use crate::stack::{AuthKind, Postgres, PostgresOptions, Tools, WorkDir};
use crate::{cargo, server};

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
    let site = Site::start(&postgres, &Program::Binary(binary)).await?;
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
            Part::Function => {
                let package =
                    package::build(if is_release { Build::Published } else { Build::Quick }).await?;
                let function = Program::Function(Function::write(&package).await?.into());
                matrix::run(&postgres, &Site::start(&postgres, &function).await?, &options).await?
            }
            Part::Chaos => chaos::run(&site, &options).await?,
            Part::Overload => overload::run(&site, &options).await?,
            Part::Checker => planted::plant_violations(&site).await?,
        };
        found.iter().for_each(|failure| eprintln!("FAILED {failure}"));
        eprintln!("({:.0} s)", started.elapsed().as_secs_f64());
        failures.extend(found);
    }
    ensure!(failures.is_empty(), "{} checks failed with --seed {}", failures.len(), options.seed);
    Ok(())
}
