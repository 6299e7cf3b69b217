//! A server that a benchmark or a fault run puts under load, and what it costs the machine.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::stack::{Gateway, Process, Project, WorkDir, net};

pub const INVITES: &str = "/api/v1/client-invites";
pub const CLIENT_APP_URL: &str = "https://clients.example.test";

/// Killed when dropped.
pub struct Server {
    pub url: String,
    pub process: Process,
    /// From the spawn to the first answer on `/healthz`.
    pub started_in: Duration,
    _dir: WorkDir,
}

/// What points a server at this project. The mail transport is for the caller to add.
pub fn settings(project: &Project, gateway: &Gateway) -> Vec<(&'static str, String)> {
    vec![
        ("SUPABASE_URL", gateway.url()),
        ("SUPABASE_SECRET_KEY", project.keys().secret.clone()),
        ("SUPABASE_JWT_SECRET", project.keys().jwt_secret.clone()),
        ("CLIENT_APP_URL", CLIENT_APP_URL.into()),
        ("MAIL_FROM", "Acme <invites@acme.test>".into()),
    ]
}

impl Server {
    pub async fn guestpass(binary: &Path, settings: &[(&str, String)]) -> Result<Self> {
        Self::start(Command::new(binary).arg("serve"), settings).await
    }

    /// Runs `command` in an empty folder, with `settings` and a free `PORT` as its whole environment.
    pub async fn start(command: &mut Command, settings: &[(&str, String)]) -> Result<Self> {
        Self::start_under("", command, settings).await
    }

    /// The same, for a server whose routes are under `base_path`.
    pub async fn start_under(
        base_path: &str,
        command: &mut Command,
        settings: &[(&str, String)],
    ) -> Result<Self> {
        let (dir, port) = (WorkDir::temporary()?, net::free_port()?);
        command
            .env_clear()
            .envs(settings.iter().cloned())
            .env("PORT", port.to_string())
            .current_dir(dir.path());
        let url = format!("http://127.0.0.1:{port}{base_path}");

        let spawned = Instant::now();
        let process = Process::spawn(command, Some(&dir.path().join("log")))?;
        while !net::answers_ok(&format!("{url}/healthz")).await {
            process.check_running("the server")?;
            ensure!(spawned.elapsed() < Duration::from_secs(60), "the server did not answer within a minute");
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        Ok(Self { url, process, started_in: spawned.elapsed(), _dir: dir })
    }

    /// The time that its threads have run. Linux only, like the two below.
    pub fn cpu_time(&self) -> Result<Duration> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.process.pid()))?;
        let nanos = threads.filter_map(|thread| {
            let stat = fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?;
            stat.split(' ').next()?.parse::<u64>().ok()
        });
        Ok(Duration::from_nanos(nanos.sum()))
    }

    pub fn resident_mb(&self) -> Result<f64> {
        self.memory_mb("VmRSS:")
    }

    pub fn peak_mb(&self) -> Result<f64> {
        self.memory_mb("VmHWM:")
    }

    fn memory_mb(&self, field: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.pid()))?;
        let kib = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
        Ok(kib.context("/proc has no memory figures")?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

/// For the head of a report.
pub fn hardware() -> String {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).unwrap_or_default();
        let line = text.lines().find(|line| line.starts_with(name)).and_then(|line| line.split_once(':'));
        line.map_or("unknown".to_owned(), |(_, value)| value.trim().to_owned())
    };
    let kib: f64 = field("/proc/meminfo", "MemTotal").trim_end_matches(" kB").parse().unwrap_or_default();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{cores} cores ({}), {:.0} GiB", field("/proc/cpuinfo", "model name"), kib / 1024.0 / 1024.0)
}
