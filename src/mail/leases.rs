//! The mail that a sender has claimed, until the database knows what became of it.
//!
//! Every call to the database carries all reports and lease renewals that are waiting, and one call is made
//! at a time. So a sender never claims a mail again that it has sent, even after a long outage.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;
use uuid::Uuid;

use crate::error::Result;
use crate::supabase::{Database, MailOutcome, MailReport, QueuedMail};

/// A send that has taken this long no longer keeps other mail waiting.
const SLOW: Duration = Duration::from_secs(5);
const AFTER_FAILED_CALL: Duration = Duration::from_secs(1);
/// A retry that is due later than this is left to the poll.
const MAX_AWAITED_SECONDS: u64 = 60;

pub struct Leases<'a> {
    database: &'a Database,
    duration: Duration,
    /// Whether a mail's retry makes [`Self::next_due`] give its time. Throttled mail always does.
    awaits_retries: bool,
    calling: tokio::sync::Mutex<()>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By the id and attempt of the request's first mail.
    in_flight: HashMap<(Uuid, u32), InFlight>,
    finished: Vec<MailReport>,
    /// The times at which mail is expected to be due.
    due: BTreeSet<Instant>,
    /// When to call the database again after a failure.
    retry_at: Option<Instant>,
}

struct InFlight {
    claimed_at: Instant,
    renewed_at: Instant,
    renewals: Vec<MailReport>,
}

impl<'a> Leases<'a> {
    pub fn new(database: &'a Database, duration: Duration, awaits_retries: bool) -> Self {
        let state = Mutex::new(State { due: [Instant::now()].into(), ..State::default() });
        Self { database, duration, awaits_retries, calling: Default::default(), state }
    }

    /// Leases up to `limit` requests. A request is one mail, or a batch in the order of its mails' ids.
    pub async fn claim(&self, limit: impl Fn() -> usize, batch_size: usize) -> Result<Vec<Vec<QueuedMail>>> {
        let _calling = self.calling.lock().await;
        let (limit, now) = (limit(), Instant::now());
        let mut mails = self.exchange(limit, batch_size).await?;
        mails.sort_by_key(|mail| mail.batch_id.map(|batch| (batch, mail.id)));
        let mut requests: Vec<Vec<QueuedMail>> = Vec::new();
        for mail in mails {
            match requests.last_mut() {
                Some(batch) if mail.batch_id.is_some() && batch[0].batch_id == mail.batch_id => {
                    batch.push(mail)
                }
                _ => requests.push(vec![mail]),
            }
        }

        let mut state = self.state();
        if requests.len() >= limit || requests.iter().any(|mails| mails.len() > 1) {
            state.due.insert(now);
        }
        let sending = MailOutcome::Sending { retry_seconds: self.duration.as_secs() };
        for mails in &requests {
            let renewals = mails.iter().map(|mail| report(mail, &sending)).collect();
            state.in_flight.insert(
                (mails[0].id, mails[0].attempt),
                InFlight { claimed_at: now, renewed_at: now, renewals },
            );
        }
        Ok(requests)
    }

    /// Keeps a request's outcomes, one for each mail, for the next call to the database.
    pub fn finish(&self, mails: &[QueuedMail], outcomes: &[MailOutcome]) {
        let mut state = self.state();
        state.in_flight.remove(&(mails[0].id, mails[0].attempt));
        state.finished.extend(mails.iter().zip(outcomes).map(|(mail, outcome)| report(mail, outcome)));
    }

    /// Reports the finished mail and renews the leases that need it, if there are any. Safe to cancel.
    pub async fn report(&self) -> Result<()> {
        let _calling = self.calling.lock().await;
        self.exchange(0, 0).await.map(drop)
    }

    /// Stops renewing the leases of the requests in flight, and gives their number.
    pub fn abandon(&self) -> usize {
        self.state().in_flight.drain().count()
    }

    /// How many requests in flight are recent, and how many are slow.
    pub fn in_flight(&self) -> (usize, usize) {
        let state = self.state();
        let slow = state.in_flight.values().filter(|request| request.claimed_at.elapsed() >= SLOW).count();
        (state.in_flight.len() - slow, slow)
    }

    pub fn expect_mail_at(&self, time: Instant) {
        self.state().due.insert(time);
    }

    pub fn next_due(&self) -> Option<Instant> {
        let state = self.state();
        state.retry_at.or(state.due.first().copied())
    }

    /// Whether to start a step now. Reports that did not get through need one even where nothing can be claimed.
    pub fn take_due(&self, can_claim: bool) -> bool {
        let now = Instant::now();
        if self.next_due().is_none_or(|due| due > now) || self.calling.try_lock().is_err() {
            return false;
        }
        let mut state = self.state();
        let is_due = state.retry_at.take().is_some() || can_claim;
        state.due.retain(|due| !is_due || *due > now);
        is_due
    }

    async fn exchange(&self, limit: usize, batch_size: usize) -> Result<Vec<QueuedMail>> {
        let now = Instant::now();
        let needs_renewal = |request: &InFlight| request.renewed_at + self.duration / 3 <= now;
        let mut reports = self.state().finished.clone();
        let finished = reports.len();
        reports.extend(
            self.state().in_flight.values().filter(|it| needs_renewal(it)).flat_map(|it| it.renewals.clone()),
        );
        if limit == 0 && reports.is_empty() {
            return Ok(Vec::new());
        }
        let claimed = self.database.exchange_mail(&reports, limit, batch_size, self.duration.as_secs()).await;

        let State { in_flight, finished: waiting, due, retry_at } = &mut *self.state();
        *retry_at = claimed.is_err().then(|| Instant::now() + AFTER_FAILED_CALL);
        if claimed.is_ok() {
            in_flight.values_mut().filter(|it| needs_renewal(it)).for_each(|it| it.renewed_at = now);
            let waits =
                waiting.drain(..finished).filter_map(|report| self.seconds_until_due(&report.outcome));
            due.extend(waits.map(|seconds| Instant::now() + Duration::from_secs(seconds)));
        } else if limit > 0 {
            due.insert(now);
        }
        claimed
    }

    fn seconds_until_due(&self, outcome: &MailOutcome) -> Option<u64> {
        match *outcome {
            MailOutcome::LeftBatch | MailOutcome::BatchDissolved => Some(0),
            MailOutcome::Throttled { retry_seconds } => Some(retry_seconds),
            MailOutcome::Retry { retry_seconds } | MailOutcome::Unsent { retry_seconds } => {
                Some(retry_seconds).filter(|seconds| self.awaits_retries && *seconds <= MAX_AWAITED_SECONDS)
            }
            _ => None,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn report(mail: &QueuedMail, outcome: &MailOutcome) -> MailReport {
    MailReport { id: mail.id, user_id: mail.user_id, attempt: mail.attempt, outcome: outcome.clone() }
}
