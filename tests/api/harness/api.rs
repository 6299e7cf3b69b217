//! The real binary, or the Edge Function under Deno, as a child process.

use std::collections::BTreeMap;
use std::process::ExitStatus;

use tempfile::TempDir;
use xtask::stack::Process;

use super::{Endpoint, Fetch, PATIENCE, eventually, package};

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
        let (process, dir) = spawn(settings, None).await;
        Self::listening(process, dir).await
    }

    /// Starts with an empty environment, beside a `.env` of these bytes.
    pub async fn start_with_dotenv(dotenv: &[u8]) -> Self {
        let (process, dir) = spawn(&[], Some(dotenv)).await;
        Self::listening(process, dir).await
    }

    /// The output of a start that must fail.
    pub async fn failed_start(settings: Settings<'_>) -> String {
        if package::is_under_test() {
            // A function has no start of its own to fail.
            let api = Self::start(settings).await;
            api.http.get("/healthz").reply().await.unavailable();
            return api.log();
        }
        let (process, _dir) = spawn(settings, None).await;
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
        let base_path = if package::is_under_test() { "/guestpass" } else { "" };
        Self { http: Endpoint::new(format!("http://127.0.0.1:{port}{base_path}")), process, _dir: dir }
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

async fn spawn(settings: Settings<'_>, dotenv: Option<&[u8]>) -> (Process, TempDir) {
    let dir = TempDir::new().unwrap();
    if let Some(dotenv) = dotenv {
        std::fs::write(dir.path().join(".env"), dotenv).unwrap();
    }
    let mut env: BTreeMap<_, _> = settings.iter().copied().collect();
    env.retain(|_, value| !value.is_empty());

    let mut command = package::serve(env, dir.path()).await;
    let process = Process::spawn(command.current_dir(&dir), Some(&dir.path().join("log"))).unwrap();
    (process, dir)
}
