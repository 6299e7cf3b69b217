//! Work that is due by the clock: end dates, warnings, reminders, unused accounts and setups whose API died.
//!
//! It runs apart from the mail sender, so that access ends even while no mail can leave.

use std::time::Duration;

use super::Invites;
use crate::error::{Code, Result};
use crate::platform::{self, Instant};
use crate::supabase::{Leftover, Schedule};

pub const EVERY: Duration = Duration::from_secs(60);
/// What is still due after this is left for the next time.
const BUDGET: Duration = Duration::from_secs(10);
/// A client's lock is held for one transaction, which mostly takes less than this.
const LOCK_PAUSE: Duration = Duration::from_millis(50);

impl Invites {
    /// Never ends, and is safe to drop at any point.
    #[cfg(not(target_family = "wasm"))]
    pub async fn keep_house(self: std::sync::Arc<Self>) {
        const AFTER_FAILURE: Duration = Duration::from_secs(2);
        let mut after_failure = AFTER_FAILURE;
        loop {
            let is_done = self.keep_house_as_server().await.is_ok();
            platform::sleep(if is_done { EVERY } else { after_failure }).await;
            after_failure = if is_done { AFTER_FAILURE } else { EVERY.min(after_failure * 2) };
        }
    }

    /// Once, and wakes the mail sender if there may be mail.
    pub async fn keep_house_as_server(&self) -> Result<()> {
        // Only a server speaks for the default role: a scheduled flush may have been given fewer settings.
        let schedule =
            Schedule { default_role: Some(self.config.lifecycle.roles.default_role()), ..self.schedule() };
        // Each of a function's isolates begins with a round, so the database says when the last one was.
        let unless_within = cfg!(target_family = "wasm").then_some(EVERY.as_secs() - 10);
        self.run_jobs(&schedule, unless_within, || self.mail_queued.notify_one()).await
    }

    /// For a flush, which goes on to send the mail itself.
    pub async fn keep_house_once(&self) -> Result<()> {
        self.run_jobs(&self.schedule(), None, || ()).await
    }

    /// Each job runs whatever became of the others, and has its own share of time.
    async fn run_jobs(
        &self,
        schedule: &Schedule,
        unless_within: Option<u64>,
        on_mail: impl Fn(),
    ) -> Result<()> {
        let timed_work = self.do_timed_work(schedule, on_mail).await;
        if self.config.lifecycle.delete_unused_accounts {
            self.delete_unused_accounts(unless_within).await?;
        }
        timed_work
    }

    async fn do_timed_work(&self, schedule: &Schedule, on_mail: impl Fn()) -> Result<()> {
        let (started, mut result) = (Instant::now(), Ok(()));
        loop {
            let batch = self.supabase.database.run_housekeeping(schedule).await?;
            if let Some(failure) = batch.failure {
                tracing::error!(failure, "a job of housekeeping failed");
                result =
                    Err(Code::UpstreamUnavailable.because("A job of housekeeping failed. The log says why."));
            } else if let Some(problem) = batch.problem {
                tracing::error!(problem, "the host's code raised, so some timed work was put off");
            }
            if let Some(problem) = batch.gate_problem {
                tracing::error!(problem, "the gate is not confining clients");
            }
            if batch.may_have_mail {
                on_mail();
            }
            if !wait_for_next_batch(&batch.leftover, started).await {
                return result;
            }
        }
    }

    async fn delete_unused_accounts(&self, mut unless_within: Option<u64>) -> Result<()> {
        let started = Instant::now();
        loop {
            let batch = self.supabase.database.delete_unused_accounts(unless_within.take()).await?;
            if let Some(problem) = batch.problem {
                tracing::error!(problem, "an unused account could not be deleted");
            }
            if !wait_for_next_batch(&batch.leftover, started).await {
                return Ok(());
            }
        }
    }

    fn schedule(&self) -> Schedule {
        let config = &self.config.lifecycle;
        Schedule {
            reminder_days: config.reminder_days.clone(),
            warning_days: config.warning_days.clone(),
            notify_inviter: config.notify_inviter,
            domains: config.domains.clone(),
            default_role: None,
            retention_days: config.retention_days,
        }
    }
}

/// Gives false if there is to be none.
async fn wait_for_next_batch(leftover: &Leftover, started: Instant) -> bool {
    if !leftover.more && !leftover.passed_over {
        return false;
    }
    if started.elapsed() > BUDGET {
        tracing::warn!("housekeeping ran out of time, and leaves due work for its next round");
        return false;
    }
    if !leftover.more {
        platform::sleep(LOCK_PAUSE + started.elapsed() / 4).await;
    }
    true
}
