//! Runs a command that ends by itself, such as `guestpass doctor`.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::harness::{Settings, package};

const DEADLINE: Duration = Duration::from_secs(60);

pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the binary, or `npx guestpass`, in an empty folder, with nothing but `settings` in its environment.
pub async fn guestpass(arguments: &[impl AsRef<OsStr>], settings: Settings<'_>) -> Finished {
    let dir = TempDir::new().unwrap();
    let mut env: BTreeMap<_, _> = settings.iter().copied().collect();
    env.retain(|_, value| !value.is_empty());
    let mut command = package::guestpass().await;
    command.args(arguments).env_clear().envs(env).current_dir(&dir);
    finish(command).await
}

pub async fn finish(command: Command) -> Finished {
    finish_within(DEADLINE, command).await
}

pub async fn finish_within(deadline: Duration, command: Command) -> Finished {
    let mut command = tokio::process::Command::from(command);
    let output = tokio::time::timeout(deadline, command.kill_on_drop(true).output()).await;
    let output = output.expect("it ends by itself").unwrap();
    Finished {
        code: output.status.code().expect("no signal ends it"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Finished {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, code, "{self}");
        self
    }

    /// Checks for these words on either stream.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.to_string().contains(words), "no {words:?} in:\n{self}");
        self
    }
}

impl std::fmt::Display for Finished {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.stdout, self.stderr)
    }
}
