//! An HTTP server in a child process, which can be stopped and started again on the same port.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use anyhow::Result;
use tokio::sync::Mutex;

use super::process::{Parting, read_log, tail};
use super::{Process, WorkDir, net};

pub(super) struct Service {
    name: &'static str,
    ready_url: String,
    log: PathBuf,
    state: Mutex<(Command, Option<Process>)>,
    dir: Arc<WorkDir>,
}

impl Service {
    /// The child gets only the variables set on `command`, so that a developer's own `PGRST_…`,
    /// `GOTRUE_…` or `PG…` settings cannot point it somewhere else.
    pub fn new(name: &'static str, command: Command, ready_url: String, dir: &Arc<WorkDir>) -> Self {
        let mut isolated = Command::new(command.get_program());
        isolated
            .args(command.get_args())
            .env_clear()
            .envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))))
            .env("DO_NOT_TRACK", "1")
            .current_dir(dir.path());
        Self {
            name,
            ready_url,
            log: dir.path().join(format!("{name}.log")),
            state: Mutex::new((isolated, None)),
            dir: dir.clone(),
        }
    }

    pub async fn start(&self) -> Result<()> {
        let (command, running) = &mut *self.state.lock().await;
        if running.as_ref().is_some_and(|process| matches!(process.status(), Ok(None))) {
            return Ok(());
        }
        let process = Process::spawn_in(command, Some(&self.log), Some(&self.dir), Parting::KILL)?;
        process.wait_until(self.name, || net::answers_ok(&self.ready_url)).await?;
        *running = Some(process);
        Ok(())
    }

    pub async fn stop(&self) -> Result<()> {
        let (_, running) = &mut *self.state.lock().await;
        if let Some(process) = running.take() {
            process.kill().await?;
        }
        Ok(())
    }

    pub async fn check_running(&self) -> Result<()> {
        let (_, running) = &*self.state.lock().await;
        running.as_ref().map_or(Ok(()), |process| process.check_running(self.name))
    }

    pub fn log_tail(&self) -> String {
        tail(&read_log(&self.log))
    }
}
