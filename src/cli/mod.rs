//! The command line.

mod logging;
mod serve;
mod services;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::config::Settings;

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
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = match arguments.command {
        Command::Serve => runtime.block_on(serve::run(settings()?)),
    };
    // A name lookup that hangs must not hold up the exit.
    runtime.shutdown_background();
    outcome
}
