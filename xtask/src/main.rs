//! `cargo xtask`: the developer commands.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "The developer commands of guestpass")]
enum Task {
    /// Measure a release build against plain calls, a baseline and Auth's own invite
    Bench(xtask::bench::Options),
    /// Run clippy on the crate as WebAssembly
    ClippyWasm,
    /// Start a local Supabase, migrate and seed it, and run the API and the web apps until Ctrl-C
    Dev {
        /// First delete the data kept from earlier runs on this Auth
        #[arg(long)]
        reset: bool,
    },
    /// Install guestpass and its packages as an adopter would, and use them
    DistCheck(xtask::dist_check::Options),
    /// Break the API's upstreams, kill it and flood it, then check its promises
    Faults(xtask::faults::Options),
    /// Write a migration from what changed in sql/
    Migration {
        /// Such as `end_dates`. The newest migration's name writes that one again, unless it is released
        name: String,
    },
    /// Write the tarballs of the npm packages
    Pack { dir: PathBuf },
    /// Install the local stack if need be, then run the tests
    Test {
        /// Run on the function every test that can, and build it as it is published
        #[arg(long)]
        long: bool,
        /// Only the web tests. With arguments, only Playwright, which gets them
        #[arg(long)]
        web: bool,
        /// Only the API's tests, on the npm package and its Edge Function. Arguments narrow them by name
        #[arg(long)]
        function: bool,
        /// Only the Rust tests: passed on to `cargo test --workspace`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Run the pinned pnpm in web/
    Pnpm {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
}

#[tokio::main]
async fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(options) => xtask::bench::run(options).await,
        Task::ClippyWasm => xtask::package::clippy().await,
        Task::Dev { reset } => xtask::dev::run(reset).await,
        Task::DistCheck(options) => xtask::dist_check::run(options).await,
        Task::Faults(options) => xtask::faults::run(options).await,
        Task::Migration { name } => xtask::sql::write_migration(xtask::stack::repo_root(), &name)
            .map(|file| println!("wrote {}", file.display())),
        Task::Pack { dir } => xtask::package::pack_all(&dir).await,
        // From the raw arguments, because clap drops a leading `--`, which cargo needs.
        Task::Test { .. } => xtask::test::run(std::env::args_os().skip(2)).await,
        Task::Pnpm { args } => xtask::web::run_pnpm(args).await,
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
