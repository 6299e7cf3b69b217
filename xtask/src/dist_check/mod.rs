//! `cargo xtask dist-check`: installs guestpass in each way that an adopter can, outside the
//! checkout, and uses what was installed.

mod adopter;
mod binaries;
mod host_app;
mod npm_package;

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;

use self::adopter::Adopter;
use self::host_app::{Framework, HostApp};
use self::npm_package::NpmPackage;
use crate::package::Build;
use crate::stack::{Inbox, InboxOptions, Postgres, PostgresOptions, Tools, WorkDir, net, succeed};
use crate::{cargo, package, web};

#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all unless named
    parts: Vec<Part>,
    /// What CI runs: the npm package, unoptimised, and the Vite app against its function
    #[arg(long, conflicts_with = "parts")]
    quick: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Git,
    Package,
    Vite,
    Next,
    Function,
}

pub async fn run(options: Options) -> Result<()> {
    let (parts, build) = match &options.parts[..] {
        _ if options.quick => (&[Part::Function][..], Build::Quick),
        [] => (Part::value_variants(), Build::Published),
        parts => (parts, Build::Published),
    };
    let tools = Tools::ensure().await?;
    let dir = WorkDir::temporary()?;
    let (postgres, inbox) = tokio::try_join!(
        Postgres::start(&tools, PostgresOptions::default()),
        Inbox::start(&tools, InboxOptions::default()),
    )?;
    let app_port = net::free_port()?;
    let adopt = async |binary: &Path| Adopter::set_up(binary, &postgres, &inbox, app_port).await;

    let mut installed = None;
    if parts.contains(&Part::Git) {
        step("cargo install, from the last commit by its git URL, then on to a client who signs in");
        let binary = binaries::from_git(dir.path()).await?;
        adopt(&binary).await?.onboard("git@example.test", &inbox).await?;
    }
    if parts.contains(&Part::Package) {
        step("cargo install, from the output of cargo package, then the same");
        let binary = installed.insert(binaries::from_package(dir.path()).await?);
        adopt(binary).await?.onboard("package@example.test", &inbox).await?;
    }

    let mut frameworks = vec![(Part::Vite, Framework::Vite), (Part::Next, Framework::Next)];
    frameworks.retain(|(part, _)| parts.contains(part));
    if !frameworks.is_empty() {
        step("The tarballs, and an API for the apps that install them");
        let binary = match installed {
            Some(binary) => binary,
            None => cargo::build_guestpass(&[]).await?,
        };
        let adopter = adopt(&binary).await?;
        let packages = web::pack(&dir.path().join("tarballs")).await?;
        for (_, framework) in frameworks {
            step(framework.title());
            let app = HostApp::create(framework, dir.path(), &packages).await?;
            app.check(&adopter, &inbox, app_port).await?;
        }
    }

    if parts.contains(&Part::Function) {
        step("The npm package with no Rust on PATH, then its function on to a client who signs in");
        let parent = dir.path().join("function");
        let tarball = package::pack(&parent, build).await?;
        let installed = NpmPackage::install(&tools, &tarball).await?;
        let adopter = Adopter::set_up_function(&installed, &postgres, &inbox, app_port).await?;
        adopter.onboard("function@example.test", &inbox).await?;

        let packages = web::pack(&parent).await?;
        step("The Vite app, against the function");
        let app = HostApp::create(Framework::Vite, &parent, &packages).await?;
        app.add_function(&installed.function())?;
        app.check(&adopter, &inbox, app_port).await?;
        if !options.quick {
            for tarball in [&tarball, &packages.client, &packages.auth_ui, &packages.react] {
                let mut publish = Command::new("npm");
                succeed(publish.args(["publish", "--dry-run", "--loglevel=warn"]).arg(tarball)).await?;
            }
            step("The Next.js app, against the handler in its own route");
            let mut app = HostApp::create(Framework::Next, &parent, &packages).await?;
            app.add_function(&installed.function())?;
            app.add_handler(&tarball).await?;
            app.check(&adopter, &inbox, app_port).await?;
        }
    }

    step("Every part that ran works");
    Ok(())
}

fn step(title: &str) {
    eprintln!("\n== {title}");
}
