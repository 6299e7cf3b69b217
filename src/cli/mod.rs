//! The command line.

mod audit;
mod doctor;
mod init;
mod inspection;
mod logging;
mod mail_flush;
mod migration_files;
mod migrations;
mod missing_gate;
#[cfg(target_family = "wasm")]
pub mod npm;
mod project;
#[cfg(not(target_family = "wasm"))]
mod serve;
mod services;
mod sharing;
mod suggest;
mod uninstall;

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use url::Url;

use crate::config::{Settings, values};
use crate::domain::EmailAddress;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Invite outside clients to one board of a Supabase app.
#[derive(Parser)]
#[command(name = "guestpass", version)]
struct Arguments {
    /// Read settings from this file instead of ./.env. The environment wins over either.
    #[arg(long, global = true, value_name = "FILE")]
    env_file: Option<PathBuf>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the API and its mail sender.
    Serve,
    /// Write guestpass's SQL, a host adapter for your table and a sharing file. Needs no connection.
    Init(init::Options),
    /// Write guestpass's SQL into your migrations folder. Where an older guestpass is there, write one upgrade.
    Migrations {
        /// Usually supabase/migrations.
        dir: PathBuf,
    },
    /// Write a migration that removes guestpass. Push it, then run this again for the second and last.
    Uninstall(uninstall::Options),
    /// Write the API as a Supabase Edge Function. Run again, it upgrades. Only in the npm package.
    Function {
        /// Usually supabase/functions.
        dir: PathBuf,
    },
    /// Take the linked Supabase project to a working function, through your Supabase CLI. Only in the npm package.
    ///
    /// It pushes the migrations, sets the secrets, deploys, schedules the flush and runs doctor. The settings are
    /// in supabase/functions/guestpass/.env.production, unless --env-file names another file.
    Deploy {
        /// Show what would be done, and change nothing.
        #[arg(long)]
        dry_run: bool,
        /// Do not ask first.
        #[arg(long)]
        yes: bool,
    },
    /// Check the settings, Supabase and the mail transport. Exits with 1 if a check fails.
    Doctor {
        /// Also send a test mail.
        #[arg(long, value_name = "ADDRESS", value_parser = |text: &str| EmailAddress::parse(text))]
        send_to: Option<EmailAddress>,
        /// Also check a deployed guestpass, such as an Edge Function.
        #[arg(long, value_parser = values::base_url)]
        url: Option<Url>,
    },
    /// List what a client can reach. Exits with 1 if any of it was not shared.
    Audit(audit::Options),
    /// Print the SQL calls that give a database its present sharing. Changes nothing.
    Sharing,
    /// Work on the mail outbox.
    #[command(subcommand)]
    Mail(MailCommand),
}

#[derive(Subcommand)]
enum MailCommand {
    /// End access, queue reminders and warnings, and send the mail that is due, then exit.
    Flush,
}

/// All that the `guestpass` binary does.
#[doc(hidden)]
#[cfg(not(target_family = "wasm"))]
pub fn run_cli() -> std::process::ExitCode {
    let arguments = Arguments::parse();
    // A request is mostly waiting, and one thread serves it more cheaply than several that wake
    // each other. More capacity is another replica.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let outcome = runtime.map_err(Into::into).and_then(|runtime| {
        let outcome = runtime.block_on(run(arguments));
        // A name lookup that hangs must not hold up the exit.
        runtime.shutdown_background();
        outcome
    });
    exit_code(outcome).into()
}

async fn run(arguments: Arguments) -> Outcome {
    let settings = || Settings::load(arguments.env_file.as_deref());
    match arguments.command {
        #[cfg(not(target_family = "wasm"))]
        Command::Serve => serve::run(settings()?).await,
        #[cfg(target_family = "wasm")]
        Command::Serve => Err(format!("`serve` {}", crate::platform::NEEDS_BINARY).into()),
        Command::Function { .. } => {
            Err("`function` needs the npm package: run `npx guestpass function`".into())
        }
        Command::Init(options) => init::run(&options).await,
        Command::Deploy { .. } => Err("`deploy` needs the npm package: run `npx guestpass deploy`".into()),
        Command::Audit(options) => audit::run(settings()?, options).await,
        Command::Sharing => sharing::run(settings()?).await,
        Command::Migrations { dir } => migrations::run(&dir).await,
        Command::Uninstall(options) => uninstall::run(&options).await,
        Command::Doctor { send_to, url } => doctor::run(settings(), send_to, url).await,
        Command::Mail(MailCommand::Flush) => mail_flush::run(settings()?).await,
    }
}

/// Parses a flag that names something in the database.
fn name(text: &str) -> Result<String, &'static str> {
    Some(text.trim()).filter(|text| !text.is_empty()).map(String::from).ok_or("it is empty")
}

fn exit_code(outcome: Outcome) -> u8 {
    outcome.inspect_err(|error| eprintln!("guestpass: {error}")).is_err().into()
}

/// A name from the database must not move the cursor or start a line.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
