//! What the tests run: the binary, or the npm package that `cargo xtask test --function` has built.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use tokio::sync::OnceCell;
use xtask::stack::{Deno, Tools, WorkDir};

/// Among a function's settings: no request reaches it but the test's own.
pub const QUIET: (&str, &str) = ("TEST_HOST_IS_QUIET", "true");
/// Among a function's settings: its host has no `waitUntil`.
pub const NO_WAIT_UNTIL: (&str, &str) = ("TEST_HOST_LACKS_WAIT_UNTIL", "true");

pub fn folder() -> Option<PathBuf> {
    std::env::var_os(xtask::package::UNDER_TEST).map(PathBuf::from)
}

pub fn is_under_test() -> bool {
    folder().is_some()
}

/// With no arguments yet.
pub async fn guestpass() -> Command {
    static TOOLS: OnceCell<Tools> = OnceCell::const_new();
    let Some(package) = folder() else { return Command::new(env!("CARGO_BIN_EXE_guestpass")) };
    xtask::package::command(TOOLS.get_or_try_init(Tools::ensure).await.unwrap(), &package)
}

/// Serves the API with nothing but `settings` in its environment. It may write into `dir`.
pub async fn serve(mut settings: BTreeMap<&str, &str>, dir: &Path) -> Command {
    static SHARED: OnceCell<(WorkDir, PathBuf)> = OnceCell::const_new();
    if !is_under_test() {
        let mut command = guestpass().await;
        command.arg("serve").env_clear().envs(settings);
        return command;
    }
    let write_shared = async || {
        let dir = WorkDir::temporary().unwrap();
        let function = write_function(dir.path(), None).await;
        (dir, function)
    };
    let function = match settings.remove("MAIL_TEMPLATES_DIR") {
        None => SHARED.get_or_init(write_shared).await.1.clone(),
        templates => write_function(dir, templates).await,
    };
    let mut command = Deno::ensure().await.unwrap().serve(&function);
    command.args(settings.remove(QUIET.0).is_none().then_some("--visitors"));
    command.args(settings.remove(NO_WAIT_UNTIL.0).map(|_| "--no-wait-until"));
    command.env_clear().envs(settings).envs(Deno::settings(&function));
    command
}

async fn write_function(dir: &Path, templates: Option<&str>) -> PathBuf {
    let mut command = tokio::process::Command::from(guestpass().await);
    command.args(["function", "."]).env_clear().envs(templates.map(|folder| ("MAIL_TEMPLATES_DIR", folder)));
    let output = command.current_dir(dir).output().await.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    dir.join("guestpass")
}
