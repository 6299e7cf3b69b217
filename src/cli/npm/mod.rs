//! What the npm package calls. The crate in `wasm/` links the handler and the commands into a module each.

mod after_response;
mod config_file;
mod deploy;
mod function;
mod handler;
mod setup;

use std::path::Path;

use clap::Parser;

pub use self::handler::{Head, ReadChunk, Respond, answer};
use self::setup::Setup;
use super::project::{Project, require_own_folder};
use super::{Arguments, Command, Outcome, init};
use crate::config::Settings;
use crate::platform;

/// `npx guestpass`. Gives the exit code.
pub async fn run_command(command_line: Vec<String>, package_folder: String) -> i32 {
    match Arguments::try_parse_from(command_line) {
        Ok(arguments) => super::exit_code(run(arguments, Path::new(&package_folder)).await).into(),
        Err(usage) => {
            let text = usage.to_string();
            if usage.use_stderr() {
                eprintln!("{}", text.trim_end());
            } else {
                println!("{}", text.trim_end());
            }
            usage.exit_code()
        }
    }
}

async fn run(arguments: Arguments, package: &Path) -> Outcome {
    let env_file = arguments.env_file.as_deref();
    match &arguments.command {
        Command::Init(options) => {
            let mut settings = Settings::without_file(platform::environment());
            let prepare =
                |project: Project| Setup::prepare(&mut settings, package, &project.folder.join("functions"));
            let setup = Project::find(&options.dir).map(prepare).transpose()?;
            init::run(options).await?;
            setup.map_or(Ok(()), |setup| {
                println!("");
                setup.write()
            })
        }
        Command::Function { dir } => {
            require_own_folder(dir, "functions")?;
            Setup::prepare(&mut Settings::load(env_file)?, package, dir)?.write()
        }
        Command::Deploy { dry_run, yes } => deploy::run(env_file, package, *dry_run, *yes).await,
        _ => super::run(arguments).await,
    }
}
