//! Child processes that cannot outlive this one.
//!
//! Destructors do not run for statics or on SIGKILL, and Linux's parent-death signal follows the
//! spawning thread rather than the process. So each child joins the process group of a small shell
//! that blocks reading a pipe from us. The kernel closes the pipe however we end, and the shell then
//! ends the group. Being in their own group, children do not get the terminal's Ctrl-C either.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use super::WorkDir;

const WATCHDOG: &str = r#"
trap '' HUP INT QUIT TERM
read -r child; read -r _
kill -s "$1" 0
tries=100
while [ $((tries -= 1)) -gt 0 ] && kill -0 "$child"; do sleep 0.1; done
kill -s KILL 0
"#;
const POLL: Duration = Duration::from_millis(10);
const PARTING_GRACE: Duration = Duration::from_secs(10);
const TERMINATE_GRACE: Duration = Duration::from_secs(60);

/// A child that is killed, with whatever it started, when this is dropped or this process ends.
pub struct Process {
    name: String,
    child: Mutex<Child>,
    watchdog: Child,
    parting: Parting,
    log: Option<PathBuf>,
    _dir: Option<Arc<WorkDir>>,
}

/// The signal that a child gets when its owner goes. SIGKILL follows if that is not enough.
#[derive(Clone, Copy)]
pub(super) struct Parting(Signal, &'static str);

impl Parting {
    pub const KILL: Self = Self(Signal::KILL, "KILL");
    pub const INTERRUPT: Self = Self(Signal::INT, "INT");
    pub const QUIT: Self = Self(Signal::QUIT, "QUIT");
}

/// Runs it to its end, with its output shown.
pub(crate) async fn succeed(command: &mut Command) -> Result<()> {
    let status = Process::spawn(command, None)?.wait().await?;
    let arguments: Vec<_> = command.get_args().map(|argument| argument.to_string_lossy()).collect();
    let line = format!("{} {}", command.get_program().display(), arguments.join(" "));
    ensure!(status.success(), "`{line}` ended with {status}; its output is above");
    Ok(())
}

impl Process {
    /// Runs `command`, with the arguments and environment set on it. Its stdout and stderr are
    /// appended to `log`; without one they go where `command` sends them.
    pub fn spawn(command: &mut Command, log: Option<&Path>) -> Result<Self> {
        Self::spawn_in(command, log, None, Parting::KILL)
    }

    /// Also keeps `dir` in place until the child has gone.
    pub(super) fn spawn_in(
        command: &mut Command,
        log: Option<&Path>,
        dir: Option<&Arc<WorkDir>>,
        parting: Parting,
    ) -> Result<Self> {
        let name = command.get_program().display().to_string();
        if let Some(log) = log {
            let file = File::options().create(true).append(true).open(log);
            let file = file.with_context(|| format!("cannot write {}", log.display()))?;
            command.stdout(file.try_clone()?).stderr(file);
        }
        let mut watchdog = Command::new("/bin/sh")
            .args(["-c", WATCHDOG, "guestpass-watchdog", parting.1])
            .stdin(Stdio::piped())
            .stdout(dir.map_or_else(|| Ok(Stdio::null()), |dir| dir.lease())?)
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .context("cannot run /bin/sh")?;
        let group = Pid::from_child(&watchdog).as_raw_nonzero().get();
        let child = match command.stdin(Stdio::null()).process_group(group).spawn() {
            Ok(child) => child,
            Err(error) => {
                end_group(&mut watchdog);
                return Err(error).context(format!("cannot run {name}"));
            }
        };
        let process = Self {
            name,
            child: Mutex::new(child),
            watchdog,
            parting,
            log: log.map(Path::to_owned),
            _dir: dir.cloned(),
        };
        let mut pipe = process.watchdog.stdin.as_ref().expect("stdin is piped");
        writeln!(pipe, "{}", process.pid())?;
        Ok(process)
    }

    pub fn pid(&self) -> u32 {
        self.child().id()
    }

    /// How it ended, or `None` while it runs.
    pub fn status(&self) -> Result<Option<ExitStatus>> {
        Ok(self.child().try_wait()?)
    }

    /// Waits for it to end by itself.
    pub async fn wait(&self) -> Result<ExitStatus> {
        // Polling ties the child to no runtime, which tokio's own child would.
        loop {
            if let Some(status) = self.status()? {
                return Ok(status);
            }
            tokio::time::sleep(POLL).await;
        }
    }

    /// Sends SIGKILL and waits.
    pub async fn kill(&self) -> Result<ExitStatus> {
        self.signal(Signal::KILL)?;
        self.wait().await
    }

    /// Sends SIGTERM and waits. After a minute it kills the child and fails.
    pub async fn terminate(&self) -> Result<ExitStatus> {
        self.signal(Signal::TERM)?;
        if let Ok(status) = tokio::time::timeout(TERMINATE_GRACE, self.wait()).await {
            return status;
        }
        self.kill().await?;
        bail!("{} was still running {TERMINATE_GRACE:?} after SIGTERM", self.name)
    }

    /// Everything in its log file so far.
    pub fn log(&self) -> String {
        self.log.as_deref().map(read_log).unwrap_or_default()
    }

    /// Fails, quoting the end of the log, if it has exited.
    pub fn check_running(&self, name: &str) -> Result<()> {
        match self.status()? {
            None => Ok(()),
            Some(status) => bail!("{name} stopped ({status}):\n{}", tail(&self.log())),
        }
    }

    /// Waits, for a minute at most, until `is_ready` holds. Fails at once if the child exits.
    pub async fn wait_until<F: Future<Output = bool>>(
        &self,
        name: &str,
        is_ready: impl Fn() -> F,
    ) -> Result<()> {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !is_ready().await {
            self.check_running(name)?;
            if Instant::now() > deadline {
                bail!("{name} was not ready within a minute:\n{}", tail(&self.log()));
            }
            tokio::time::sleep(3 * POLL).await;
        }
        Ok(())
    }

    fn signal(&self, signal: Signal) -> Result<()> {
        let mut child = self.child();
        // Once the child is reaped, its id may be someone else's.
        if child.try_wait()?.is_none() {
            kill_process(Pid::from_child(&child), signal)?;
        }
        Ok(())
    }

    fn child(&self) -> MutexGuard<'_, Child> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.signal(self.parting.0);
        let deadline = Instant::now() + PARTING_GRACE;
        while matches!(self.status(), Ok(None)) && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
        end_group(&mut self.watchdog);
        let _ = self.child().wait();
    }
}

fn end_group(watchdog: &mut Child) {
    let _ = kill_process_group(Pid::from_child(watchdog), Signal::KILL);
    let _ = watchdog.wait();
}

pub(super) fn read_log(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// The end of a log, where the reason for an exit is.
pub(super) fn tail(log: &str) -> String {
    let lines: Vec<_> = log.lines().collect();
    lines[lines.len().saturating_sub(25)..].join("\n")
}
