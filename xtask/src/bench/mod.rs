//! `cargo xtask bench`. `docs/performance.md` has the method and the figures.

mod confinement;
mod inviting;
mod jobs;
mod load;
mod measure;
mod parts;
mod report;
mod site;

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Result, ensure};

use self::parts::Bench;
use self::site::Site;
use crate::cargo;
use crate::server::{self, Server};
use crate::stack::{Postgres, PostgresOptions, Process, Tools, repo_root};

#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all unless named
    parts: Vec<Part>,
    /// How many rounds each median is taken over
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u8).range(1..=25))]
    rounds: u8,
    /// The last release's binary, built for release, to compare with
    #[arg(long, value_name = "FILE")]
    beside: Option<std::path::PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Reads,
    Invites,
    Bulk,
    Resend,
    SlowMail,
    Passwords,
    Distance,
    Scale,
    Confinement,
    Footprint,
}

pub async fn run(options: Options) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the benchmark reads CPU time and memory from Linux's /proc");
    // The callers, the gateway and the mail server are in this process. Unoptimised, they would
    // hide guestpass's share of the cost.
    if cfg!(debug_assertions) {
        let mut again = cargo::command();
        again.args(["run", "--release", "--package", "xtask", "--"]).args(std::env::args_os().skip(1));
        return Err(again.exec().into());
    }

    let binary = cargo::build_guestpass(&["--release"]).await?;
    let tools = Tools::ensure().await?;
    let postgres = Postgres::start(&tools, PostgresOptions::default()).await?;
    let mut site = Site::start(&postgres, &binary, 1000, 1000).await?;
    site.baselines = start_baselines(&tools, &site).await?;
    let rounds = options.rounds.into();
    println!("On {}, with {}. Medians of {rounds} rounds.", server::hardware(), site.project.auth_kind());

    let release = match &options.beside {
        Some(older) => Some(Site::of_release(&postgres, &older.canonicalize()?).await?),
        None => None,
    };
    let mut bench = Bench { site: &site, release: release.as_ref(), rounds, verdicts: Default::default() };
    let all = <Part as clap::ValueEnum>::value_variants().iter();
    for part in all.filter(|part| options.parts.is_empty() || options.parts.contains(part)) {
        match part {
            Part::Reads => bench.reads().await?,
            Part::Invites => bench.invites().await?,
            Part::Bulk => bench.bulk().await?,
            Part::Resend => bench.resend(&binary).await?,
            Part::SlowMail => bench.slow_mail().await?,
            Part::Passwords => bench.passwords().await?,
            Part::Distance => bench.distance().await?,
            Part::Scale => {
                eprintln!("Loading a million invites");
                let large = Site::start(&postgres, &binary, 100_000, 1_000_000).await?;
                bench.scale(&Site::start(&postgres, &binary, 1000, 1000).await?, &large).await?;
            }
            Part::Confinement => confinement::run(&postgres, rounds, &mut bench.verdicts).await?,
            Part::Footprint => bench.footprint(&binary).await?,
        }
    }
    bench.verdicts.print();
    Ok(())
}

async fn start_baselines(tools: &Tools, site: &Site) -> Result<Vec<Server>> {
    let dir = repo_root().join("bench");
    let mut install = Command::new("npm");
    install.args(["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--silent"]).current_dir(&dir);
    ensure!(
        Process::spawn(&mut install, None)?.wait().await?.success(),
        "npm could not install the baseline"
    );

    let mut servers = Vec::new();
    for placeholder in ["", "yes"] {
        let own = [("NODE_ENV", "production".to_owned()), ("PLACEHOLDER_HASH", placeholder.to_owned())];
        let settings = [&site.settings[..], &own].concat();
        servers
            .push(Server::start(Command::new(tools.node()).arg(dir.join("baseline.js")), &settings).await?);
    }
    Ok(servers)
}
