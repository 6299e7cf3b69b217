//! Claims the mail that is due, sends it, and reports what became of it.
//!
//! Any number of senders may run. Each mail is leased to one at a time, and a sender that dies leaves its
//! mail to the others once the lease is over. Every claim carries all the reports that are waiting, so a
//! sender never claims a mail again that it has sent, even after a long outage of the database.

use std::collections::{BTreeSet, HashMap};
use std::pin::pin;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use futures_util::stream::FuturesUnordered;
use uuid::Uuid;

use super::claim_size::ClaimSize;
use super::sender::Sender;
use crate::error::Result;
use crate::platform::{Instant, timeout};
use crate::supabase::{ClaimedMail, MailOutcome, MailReport, QueuedMail};

/// The longest that a step waits for its sends. Those that take longer go on in the next step.
pub const TICK: Duration = Duration::from_millis(50);
const PARALLEL_SENDS: usize = 16;
/// A send that has taken this long no longer counts towards `PARALLEL_SENDS`.
const SLOW: Duration = Duration::from_secs(5);
/// Counting the slow sends.
const MAX_SENDS: usize = 64;
const AFTER_FAILED_CALL: Duration = Duration::from_secs(1);
/// A retry that is due later than this is left to the poll.
const MAX_AWAITED_SECONDS: u64 = 60;

pub struct SendLoop<'a> {
    sender: &'a Sender,
    /// None in a flush, which neither polls nor waits for retries.
    poll_interval: Option<Duration>,
    /// One for each request in flight. A request is one mail, or a batch.
    sends: FuturesUnordered<BoxFuture<'a, Vec<MailReport>>>,
    /// The leases of those requests, by the id and attempt of their first mail.
    leases: HashMap<(Uuid, u32), Lease>,
    /// What became of the finished mail, until the database has recorded it.
    reports: Vec<MailReport>,
    /// The times at which mail is expected to be due.
    due: BTreeSet<Instant>,
    last_claim: Instant,
    /// After a failed call, the database is left alone until then.
    next_call: Instant,
    /// How many more mails may be claimed.
    pub mails_left: usize,
    pub claim_size: ClaimSize,
    pub last_sent: Instant,
    pub counts: SendCounts,
}

struct Lease {
    claimed_at: Instant,
    renew_at: Instant,
    renewals: Vec<MailReport>,
}

#[derive(Clone, Copy, Default)]
pub struct SendCounts {
    pub sent: usize,
    pub failed: usize,
}

impl<'a> SendLoop<'a> {
    pub fn new(sender: &'a Sender, poll_interval: Option<Duration>) -> Self {
        let now = Instant::now();
        Self {
            sender,
            poll_interval,
            sends: FuturesUnordered::new(),
            leases: HashMap::new(),
            reports: Vec::new(),
            due: [now].into(),
            last_claim: now,
            next_call: now,
            mails_left: usize::MAX,
            claim_size: ClaimSize::new(sender.upstream_timeout),
            last_sent: now,
            counts: SendCounts::default(),
        }
    }

    /// Reports the finished mail and claims as much as may leave now, in one call to the database. Then
    /// sends, until all is sent or a tick is over. After an error the reports are kept for the next step.
    pub async fn step(&mut self, may_claim: bool) -> Result<()> {
        let now = Instant::now();
        let is_due = may_claim && self.next_claim().is_some_and(|due| due <= now);
        let limit = if is_due { self.capacity() } else { 0 };
        let result = if self.next_call <= now { self.report_and_claim(limit).await } else { Ok(()) };
        let send = async {
            while let Some(reports) = self.sends.next().await {
                self.keep(reports);
            }
        };
        timeout(TICK, send).await.ok();
        result
    }

    /// When there is work for another step. None once a flush has nothing left to do.
    pub fn next_step(&self) -> Option<Instant> {
        let now = Instant::now();
        if !self.sends.is_empty() {
            return Some(now);
        }
        if !self.reports.is_empty() {
            return Some(self.next_call);
        }
        let earliest = if self.capacity() == 0 { now + TICK } else { now };
        Some(self.next_claim()?.max(earliest).max(self.next_call))
    }

    /// New mail is claimed a tick after the last claim at the soonest, so that many invites share one claim.
    pub fn expect_new_mail(&mut self) {
        self.due.insert(self.last_claim + TICK);
    }

    /// Claims no more, waits for the sends in flight and reports.
    pub async fn finish(&mut self) -> Result<()> {
        while !self.sends.is_empty() {
            self.step(false).await.ok();
        }
        self.report_and_claim(0).await
    }

    /// Gives up the sends in flight, and makes a last try at the reports that are left.
    pub async fn close(mut self) {
        self.sends.clear();
        let mails = self.leases.drain().count();
        if mails > 0 {
            tracing::warn!(mails, "stopping before the mail server has answered; these may arrive twice");
        }
        self.report_and_claim(0).await.ok();
        self.sender.transport.close().await;
    }

    /// Also renews the leases that need it. Makes no call if there is nothing to say or to claim.
    async fn report_and_claim(&mut self, limit: usize) -> Result<()> {
        let (sender, now, finished) = (self.sender, Instant::now(), self.reports.len());
        let renewed = self.leases.values().filter(|lease| lease.renew_at <= now);
        let reports: Vec<_> =
            self.reports.iter().cloned().chain(renewed.flat_map(|lease| lease.renewals.clone())).collect();
        if limit == 0 && reports.is_empty() {
            return Ok(());
        }
        // While sends are being refused, one mail is enough to find out whether they still are.
        let batch_size = sender.transport.batch_size();
        let batch_size = if sender.throttle().is_slowed() { batch_size.min(1) } else { batch_size };
        let limit = limit.min(self.mails_left.div_ceil(batch_size.max(1)));
        let (limit, batch_size) = self.claim_size.fit(limit, batch_size);
        let database = &sender.supabase.database;
        let mut call = pin!(database.exchange_mail(&reports, limit, batch_size, sender.lease.as_secs()));
        let claimed = loop {
            tokio::select! {
                claimed = &mut call => break claimed,
                Some(reports) = self.sends.next() => self.keep(reports),
            }
        };
        self.claim_size.record(limit * batch_size.max(1), now.elapsed(), claimed.is_ok());
        let ClaimedMail { mut mails, more } =
            claimed.inspect_err(|_| self.next_call = Instant::now() + AFTER_FAILED_CALL)?;

        self.mails_left = self.mails_left.saturating_sub(mails.len());
        for lease in self.leases.values_mut().filter(|lease| lease.renew_at <= now) {
            lease.renew_at = now + sender.lease / 3;
        }
        // Every attempt at a batch must have its mails in the same order.
        mails.sort_by_key(|mail| mail.batch_id.map(|batch| (batch, mail.id)));
        let requests: Vec<_> =
            mails.chunk_by(|a, b| a.batch_id.is_some() && a.batch_id == b.batch_id).collect();
        if limit > 0 {
            self.last_claim = now;
            let may_be_more = more || requests.len() >= limit || requests.len() < mails.len();
            self.due.retain(|due| *due > now);
            self.due.extend(may_be_more.then_some(now));
        }
        let awaits_retries = self.poll_interval.is_some();
        let waits = self.reports.drain(..finished).filter_map(|it| wait_after(&it.outcome, awaits_retries));
        self.due.extend(waits.map(|seconds| Instant::now() + Duration::from_secs(seconds)));
        requests.into_iter().for_each(|mails| self.start(mails.to_vec(), now));
        Ok(())
    }

    fn start(&mut self, mails: Vec<QueuedMail>, claimed_at: Instant) {
        let sender = self.sender;
        let sending = MailOutcome::Sending { retry_seconds: sender.lease.as_secs() };
        let renewals = mails.iter().map(|mail| report(mail, sending.clone())).collect();
        let lease = Lease { claimed_at, renew_at: claimed_at + sender.lease / 3, renewals };
        self.leases.insert((mails[0].id, mails[0].attempt), lease);
        self.sends.push(Box::pin(async move {
            let outcomes = sender.attempt(&mails).await;
            mails.iter().zip(outcomes).map(|(mail, outcome)| report(mail, outcome)).collect()
        }));
    }

    /// Keeps a finished request's reports for the next call to the database.
    fn keep(&mut self, reports: Vec<MailReport>) {
        self.leases.remove(&(reports[0].id, reports[0].attempt));
        for report in &reports {
            match report.outcome {
                MailOutcome::Sent { .. } => {
                    self.counts.sent += 1;
                    self.last_sent = Instant::now();
                }
                MailOutcome::Failed | MailOutcome::Obsolete => self.counts.failed += 1,
                _ => {}
            }
        }
        self.reports.extend(reports);
    }

    fn next_claim(&self) -> Option<Instant> {
        let poll = self.poll_interval.map(|interval| self.last_claim + interval);
        self.due.first().copied().into_iter().chain(poll).min()
    }

    /// How many more requests may be claimed now. Two for each connection keep a server with few of them busy.
    fn capacity(&self) -> usize {
        let slow = self.leases.values().filter(|lease| lease.claimed_at.elapsed() >= SLOW).count();
        let connections = self.sender.transport.max_connections().saturating_sub(slow);
        let limit = connections.saturating_mul(2).min(PARALLEL_SENDS).min(MAX_SENDS.saturating_sub(slow));
        limit.saturating_sub(self.leases.len() - slow).min(self.sender.throttle().free_turns())
    }
}

/// In how many seconds to claim a mail again, if the loop is to wait for that.
fn wait_after(outcome: &MailOutcome, awaits_retries: bool) -> Option<u64> {
    match *outcome {
        MailOutcome::LeftBatch | MailOutcome::BatchDissolved => Some(0),
        MailOutcome::Throttled { retry_seconds } => Some(retry_seconds),
        MailOutcome::Retry { retry_seconds }
        | MailOutcome::Unsent { retry_seconds }
        | MailOutcome::ThrottledAgain { retry_seconds } => {
            Some(retry_seconds).filter(|seconds| awaits_retries && *seconds <= MAX_AWAITED_SECONDS)
        }
        _ => None,
    }
}

fn report(mail: &QueuedMail, outcome: MailOutcome) -> MailReport {
    let is_throttled = matches!(outcome, MailOutcome::Throttled { .. } | MailOutcome::ThrottledAgain { .. });
    let throttled_attempts = mail.throttled_attempts + u32::from(is_throttled);
    MailReport { id: mail.id, user_id: mail.user_id, attempt: mail.attempt, throttled_attempts, outcome }
}
