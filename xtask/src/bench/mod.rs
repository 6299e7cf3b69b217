//! `cargo xtask bench`. `docs/performance.md` has the method and the figures.

mod app;
mod calls;
mod confinement;
mod function;
mod inviting;
mod jobs;
mod load;
mod measure;
mod parts;
mod report;
mod site;

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use self::app::Adapter;
use self::parts::Bench;
use self::report::Summary;
use self::site::Site;
use crate::cargo;
use crate::package::{self, Function};
use crate::server::{self, Server};
use crate::stack::{AuthKind, Postgres, PostgresOptions, Process, Tools, repo_root};

#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all unless named
    parts: Vec<Part>,
    /// How many rounds each median is taken over
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u8).range(1..=25))]
    rounds: u8,
    /// Measure this guestpass binary, and build nothing
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Part {
    Lists,
    Invites,
    Bulk,
    Alternatives,
    Mail,
    Passwords,
    Scale,
    Sharing,
    Calls,
    Gate,
    Footprint,
    Function,
}

impl Part {
    /// Those on which it runs guestpass. The parts that ask only PostgREST have a project of their own.
    fn adapters(self) -> &'static [Adapter] {
        match self {
            Self::Lists => &[Adapter::Example, Adapter::Init, Adapter::ReleasedInit],
            Self::Invites | Self::Bulk => &[Adapter::Example, Adapter::Init],
            Self::Sharing | Self::Calls | Self::Gate => &[],
            _ => &[Adapter::Example],
        }
    }
}

pub async fn run(options: Options) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the benchmark reads CPU time and memory from Linux's /proc");
    // The callers, the gateway and the mail server are in this process. Unoptimised, they would
    // hide guestpass's share of the cost.
    let binary = match &options.binary {
        Some(binary) => binary.canonicalize()?,
        None if cfg!(debug_assertions) => {
            let mut again = cargo::command();
            again.args(["run", "--release", "--package", "xtask", "--"]).args(std::env::args_os().skip(1));
            return Err(again.exec().into());
        }
        None => cargo::build_guestpass(&["--release"]).await?,
    };
    let tools = Tools::ensure().await?;
    let postgres = Postgres::start(&tools, PostgresOptions::default()).await?;
    let rounds = options.rounds.into();
    println!("On {}, with {}. Medians of {rounds} rounds.", server::hardware(), AuthKind::from_env());
    if cfg!(debug_assertions) {
        println!(
            "The callers and the gateway are not optimised, so these figures show only that the parts run."
        );
    }

    let mut summary = Summary::default();
    let all = <Part as clap::ValueEnum>::value_variants().iter();
    for part in all.filter(|part| options.parts.is_empty() || options.parts.contains(part)) {
        summary.part = format!("{part:?}").to_lowercase();
        match part {
            Part::Sharing => confinement::sharing(&postgres, &binary, rounds, &mut summary).await?,
            Part::Calls => calls::calls(&postgres, &binary, &mut summary).await?,
            Part::Scale => confinement::many_tablos(&postgres, &binary, rounds, &mut summary).await?,
            Part::Gate => confinement::gate(&postgres, &binary, rounds, &mut summary).await?,
            _ => {}
        }
        // A new project each time, so that a part gives the same figures alone as after others.
        for &adapter in part.adapters() {
            let mut site = Site::start(&postgres, &binary, adapter, 1000, 1000).await?;
            if matches!(part, Part::Alternatives | Part::Mail | Part::Footprint) {
                site.baselines = start_baselines(&tools, &site).await?;
            }
            if *part == Part::Function {
                let function = Function::write(&package::build(package::Build::Published).await?).await?;
                function::serve_functions(&mut site, &function).await?;
                Bench { site: &site, rounds, summary: &mut summary }.function(&function).await?;
                continue;
            }
            let mut bench = Bench { site: &site, rounds, summary: &mut summary };
            match part {
                Part::Lists => bench.lists().await?,
                Part::Invites => bench.invites().await?,
                Part::Bulk => bench.bulk().await?,
                Part::Alternatives => bench.alternatives().await?,
                Part::Mail => {
                    bench.slow_mail().await?;
                    bench.resend(&binary).await?;
                }
                Part::Passwords => bench.passwords().await?,
                Part::Scale => {
                    eprintln!("Loading a million invites");
                    bench.scale(&Site::start(&postgres, &binary, adapter, 100_000, 1_000_000).await?).await?;
                }
                Part::Footprint => bench.footprint(&binary).await?,
                Part::Sharing | Part::Calls | Part::Gate | Part::Function => {
                    unreachable!("they have run above")
                }
            }
        }
    }
    summary.print();
    Ok(())
}

/// Gives its folder.
async fn install_baseline() -> Result<PathBuf> {
    let dir = repo_root().join("bench");
    let mut install = Command::new("npm");
    install.args(["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--silent"]).current_dir(&dir);
    ensure!(
        Process::spawn(&mut install, None)?.wait().await?.success(),
        "npm could not install the baseline"
    );
    Ok(dir)
}

async fn start_baselines(tools: &Tools, site: &Site) -> Result<Vec<Server>> {
    let (dir, mut servers) = (install_baseline().await?, Vec::new());
    for placeholder in ["", "yes"] {
        let own = [("NODE_ENV", "production".to_owned()), ("PLACEHOLDER_HASH", placeholder.to_owned())];
        let settings = [&site.settings[..], &own].concat();
        servers.push(Server::start(Command::new(tools.node()).arg(dir.join("server.js")), &settings).await?);
    }
    Ok(servers)
}
