//! What the npm package calls. The crate in `wasm/` links the handler and the commands into a module each.

mod after_response;
mod function;
mod handler;

use std::path::PathBuf;

use clap::Parser;

pub use self::handler::{Head, ReadChunk, Respond, answer};
use super::{Arguments, Command};
use crate::config::Settings;

/// `npx guestpass`. Gives the exit code.
pub async fn run_command(command_line: Vec<String>, package_folder: String) -> i32 {
    let outcome = match Arguments::try_parse_from(command_line) {
        Ok(Arguments { env_file, command: Command::Function { dir } }) => {
            function::run(Settings::load(env_file.as_deref()), &PathBuf::from(package_folder), &dir)
        }
        Ok(arguments) => super::run(arguments).await,
        Err(usage) => {
            let text = usage.to_string();
            if usage.use_stderr() {
                eprintln!("{}", text.trim_end());
            } else {
                println!("{}", text.trim_end());
            }
            return usage.exit_code();
        }
    };
    super::exit_code(outcome).into()
}
