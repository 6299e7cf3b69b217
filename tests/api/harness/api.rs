//! The real binary, as a child process.

use std::collections::BTreeMap;
use std::process::{Command, ExitStatus};

use tempfile::TempDir;
use xtask::stack::Process;

use super::{Endpoint, PATIENCE, eventually};

pub const INVITES: &str = "/api/v1/client-invites";
pub const CLIENT_APP_URL: &str = "https://clients.example.test";

/// Environment variables. A later one replaces an earlier one, and an empty one removes it.
pub type Settings<'a> = &'a [(&'a str, &'a str)];

/// One `guestpass serve`. Killed when dropped; a failing test prints its log.
pub struct Api {
    pub http: Endpoint,
    process: Process,
    _dir: TempDir,
}

impl Api {
    /// Starts with nothing but `settings` in its environment, and waits until it listens.
    pub async fn start(settings: Settings<'_>) -> Self {
        let (process, dir) = spawn(settings, None);
        Self::listening(process, dir).await
    }

    /// Starts with an empty environment, beside a `.env` of these bytes.
    pub async fn start_with_dotenv(dotenv: &[u8]) -> Self {
        let (process, dir) = spawn(&[], Some(dotenv));
        Self::listening(process, dir).await
    }

    /// The output of a start that must fail.
    pub async fn failed_start(settings: Settings<'_>) -> String {
        let (process, _dir) = spawn(settings, None);
        let status = tokio::time::timeout(PATIENCE, process.wait()).await;
        let status = status.expect("it stops by itself").unwrap();
        assert!(!status.success(), "{}", process.log());
        process.log()
    }

    pub fn log(&self) -> String {
        self.process.log()
    }

    pub fn pid(&self) -> u32 {
        self.process.pid()
    }

    /// A crash: SIGKILL.
    pub async fn kill(&self) {
        self.process.kill().await.unwrap();
    }

    /// An orderly stop: SIGTERM.
    pub async fn terminate(&self) -> ExitStatus {
        self.process.terminate().await.unwrap()
    }

    async fn listening(process: Process, dir: TempDir) -> Self {
        let port: u16 = eventually("guestpass to listen", async || {
            process.check_running("guestpass").unwrap();
            let log = process.log();
            let (_, rest) = log.split_once("listening on http://127.0.0.1:")?;
            let (digits, _) = rest.split_once(|c: char| !c.is_ascii_digit())?;
            digits.parse().ok()
        })
        .await;
        Self { http: Endpoint::new(format!("http://127.0.0.1:{port}")), process, _dir: dir }
    }
}

impl Drop for Api {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            let tail = lines[lines.len().saturating_sub(30)..].join("\n");
            eprintln!("--- the end of the log of {} ---\n{tail}", self.http.url);
        }
    }
}

fn spawn(settings: Settings<'_>, dotenv: Option<&[u8]>) -> (Process, TempDir) {
    let dir = TempDir::new().unwrap();
    if let Some(dotenv) = dotenv {
        std::fs::write(dir.path().join(".env"), dotenv).unwrap();
    }
    let mut env: BTreeMap<_, _> = settings.iter().copied().collect();
    env.retain(|_, value| !value.is_empty());

    let mut command = Command::new(env!("CARGO_BIN_EXE_guestpass"));
    command.arg("serve").env_clear().envs(env).current_dir(&dir);
    let process = Process::spawn(&mut command, Some(&dir.path().join("log"))).unwrap();
    (process, dir)
}
