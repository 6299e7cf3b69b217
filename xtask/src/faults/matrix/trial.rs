//! One run of one scenario: a clean one that is recorded, or one under a fault.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::calls::{Armed, Call, Fault};
use super::scenarios::Scenario;
use crate::faults::caller::{Caller, NO_ANSWER, OK, UNAVAILABLE};
use crate::faults::operation::Operation;
use crate::faults::promises::{self, Evidence};
use crate::faults::site::Site;
use crate::server::Server;
use crate::stack::Gateway;
use crate::waiting::poll;

/// Longer than any trial, so that a retry never earns a second mail.
const COOLDOWN_SECONDS: i32 = 3600;
/// Where a trial has to sit out a deadline, or a mail's lease, which follows from it.
const SHORT_TIMEOUT_MS: u64 = 500;
const LONG_TIMEOUT_MS: u64 = 25_000;
const TIME_TO_FIRE: Duration = Duration::from_secs(10);

pub struct Recording {
    pub calls: Vec<Call>,
    /// What the clean run left behind, in words that name no address or id.
    pub outcome: Vec<String>,
}

pub struct Trial<'a> {
    site: &'a Site,
    scenario: Scenario,
    caller: Caller<'a>,
    operation: Option<Operation>,
    gateway: Gateway,
    timeout_ms: u64,
}

impl<'a> Trial<'a> {
    pub async fn record(site: &'a Site, scenario: Scenario, background: &[Call]) -> Result<Recording> {
        let trial = Self::arrange(site, scenario, LONG_TIMEOUT_MS).await?;
        let server = trial.replica().await?;
        if let Some(operation) = &trial.operation {
            let answer = trial.caller.send(&server.url, operation).await;
            ensure!(answer == OK, "a clean run was answered {answer}");
        }
        site.await_housekeeping().await?;
        server.process.terminate().await?;

        let mut calls = Call::list(&trial.gateway.calls());
        if scenario.is_of_timed_work() {
            // Its mail leaves as any does, in a number of exchanges that varies.
            calls.retain(|call| {
                ["mail_tidy", "mail_backlog", "delete_unused"]
                    .iter()
                    .any(|name| call.to_string().contains(name))
            });
        } else if scenario.is_of_sender() {
            calls.push(Call::Mail(scenario.transport()));
        } else {
            calls.retain(|call| !background.iter().any(|other| other.has_same_path(call)));
        }
        let (violations, outcome) = trial.judge().await?;
        ensure!(violations.is_empty(), "a clean run broke {}", violations.join(" and "));
        Ok(Recording { calls, outcome })
    }

    /// What went wrong, or `None` if nothing did and the fault never fired.
    pub async fn under_fault(
        site: &'a Site,
        scenario: Scenario,
        call: &Call,
        fault: Fault,
        garbage: usize,
        round: u32,
        clean_outcome: &[String],
    ) -> Result<Option<Vec<String>>> {
        let must_wait = fault == Fault::Hang || (fault == Fault::LoseReply && scenario.is_of_sender());
        let timeout_ms = if must_wait { SHORT_TIMEOUT_MS << round } else { LONG_TIMEOUT_MS };
        let trial = Self::arrange(site, scenario, timeout_ms).await?;
        let armed = call.arm(site, &trial.gateway, fault, garbage);
        let mut server = trial.replica().await?;

        let first_try = async { Some(trial.caller.send(&server.url, trial.operation.as_ref()?).await) };
        let (mut answer, has_fired) = tokio::join!(first_try, strike(&armed, fault, &server));
        let has_fired = has_fired?;
        drop(armed);
        if fault == Fault::Kill {
            server = trial.replace(server).await?;
        } else if !has_fired {
            trial.gateway.clear_faults();
        }

        let mut failures = Vec::new();
        if let Some(operation) = &trial.operation {
            // Only a dead API may leave its caller without an answer.
            if matches!((answer.as_deref(), fault), (Some(UNAVAILABLE), _) | (Some(NO_ANSWER), Fault::Kill)) {
                answer = Some(trial.caller.insist(&server.url, operation).await?);
            }
            failures
                .extend(answer.filter(|it| !scenario.may_end_on(it)).map(|it| format!("it ended on {it}")));
        }
        // Housekeeping runs at the start, and then only once a minute.
        if site.come_to_rest().await? {
            server = trial.replace(server).await?;
            site.await_housekeeping().await?;
        }
        server.process.check_running("the API")?;

        let (violations, outcome) = trial.judge().await?;
        failures.extend(violations);
        if outcome != clean_outcome {
            failures.push(format!("it left {outcome:?}, where a clean run leaves {clean_outcome:?}"));
        }
        Ok((has_fired || !failures.is_empty()).then_some(failures))
    }

    async fn arrange(site: &'a Site, scenario: Scenario, timeout_ms: u64) -> Result<Self> {
        let caller = Caller::new(site);
        let operation = scenario.arrange(&caller, cooldown()).await?;
        Ok(Self {
            site,
            scenario,
            caller,
            operation,
            gateway: Gateway::start(&site.project, 0).await?,
            timeout_ms,
        })
    }

    async fn replica(&self) -> Result<Server> {
        let settings = [
            cooldown(),
            ("DELETE_UNUSED_ACCOUNTS", (self.scenario == Scenario::DeleteUnused).to_string()),
            ("UPSTREAM_TIMEOUT_MS", self.timeout_ms.to_string()),
            ("SMTP_TIMEOUT_SECONDS", (self.timeout_ms * 2).div_ceil(1000).to_string()),
        ];
        self.site.replica(&self.gateway, self.scenario.transport(), &settings).await
    }

    async fn replace(&self, server: Server) -> Result<Server> {
        server.process.kill().await?;
        self.gateway.clear_faults();
        self.site.lapse_leases().await?;
        self.replica().await
    }

    /// The promises that are broken, and the outcome.
    async fn judge(&self) -> Result<(Vec<String>, Vec<String>)> {
        let violations =
            promises::check(self.site, &Evidence::gather(&self.caller, COOLDOWN_SECONDS)).await?;
        let outcome = self.site.db.query(include_str!("outcome.sql"), &[]).await?;
        Ok((
            violations.iter().map(ToString::to_string).collect(),
            outcome.iter().map(|row| row.get(0)).collect(),
        ))
    }
}

/// Waits for the fault to fire, and says whether it did.
async fn strike(armed: &Armed<'_>, fault: Fault, server: &Server) -> Result<bool> {
    let fired = poll(TIME_TO_FIRE, async || Ok(armed.has_fired().then_some(()))).await?;
    if fault == Fault::Kill {
        server.process.kill().await?;
    }
    Ok(fired.is_some())
}

fn cooldown() -> (&'static str, String) {
    ("RESEND_COOLDOWN_SECONDS", COOLDOWN_SECONDS.to_string())
}
