//! The command line.

mod audit;
mod doctor;
mod init;
mod logging;
mod mail_flush;
mod migration_files;
mod migrations;
mod missing_gate;
mod serve;
mod services;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::config::Settings;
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
    /// Write guestpass's SQL into your migrations folder. Run again, it writes only what is new.
    Migrations {
        /// Usually supabase/migrations.
        dir: PathBuf,
    },
    /// Check the settings, Supabase and the mail transport. Exits with 1 if a check fails.
    Doctor {
        /// Also send a test mail.
        #[arg(long, value_name = "ADDRESS", value_parser = |text: &str| EmailAddress::parse(text))]
        send_to: Option<EmailAddress>,
    },
    /// List what a client can reach. Exits with 1 if any of it was not shared.
    Audit(audit::Options),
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
pub fn run_cli() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("guestpass: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> Outcome {
    let settings = || Settings::load(arguments.env_file.as_deref());
    // A request is mostly waiting, and one thread serves it more cheaply than several that wake
    // each other. More capacity is another replica.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = match arguments.command {
        Command::Serve => runtime.block_on(serve::run(settings()?)),
        Command::Init(options) => init::run(&options),
        Command::Audit(options) => runtime.block_on(audit::run(settings()?, options)),
        Command::Migrations { dir } => migrations::run(&dir),
        Command::Doctor { send_to } => runtime.block_on(doctor::run(settings(), send_to)),
        Command::Mail(MailCommand::Flush) => runtime.block_on(mail_flush::run(settings()?)),
    };
    // A name lookup that hangs must not hold up the exit.
    runtime.shutdown_background();
    outcome
}
