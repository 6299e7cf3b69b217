//! Empties the outbox. Any number of senders may run: each mail is leased to one at a time, and a
//! sender that dies leaves its mail to the others once the lease is over.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, Semaphore};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use super::composer::Composer;
use super::pace::{PARALLEL_SENDS, Pace};
use super::transport::{SendError, Transport};
use crate::domain::{SetupToken, TokenKey};
use crate::error::Result;
use crate::supabase::{MailOutcome, MailReport, QueuedMail, Supabase};

/// Seconds after the first, second, … failure. The last repeats until the mail is a day old.
const RETRY_SCHEDULE: [u64; 9] = [1, 2, 5, 15, 60, 120, 300, 900, 1800];
/// Under load, this gathers many mails and reports into each round trip.
const EXCHANGE_GAP: Duration = Duration::from_millis(50);
/// Mail that finds no free slot in this time goes back, before its lease runs out or a cancel is missed.
const SLOT_WAIT: Duration = Duration::from_secs(1);
const AFTER_FAILED_EXCHANGE: Duration = Duration::from_secs(1);
/// The longest pause that a flush sits out.
const WORTH_WAITING: Duration = Duration::from_secs(3);
/// How long a flush goes on sitting out pauses while no mail is accepted.
const FLUSH_PATIENCE: Duration = Duration::from_secs(10);
const TIDY_EVERY: Duration = Duration::from_secs(60);

pub struct Sender {
    supabase: Arc<Supabase>,
    pub composer: Composer,
    pub transport: Transport,
    token_key: TokenKey,
    pace: Mutex<Pace>,
    slots: Semaphore,
    lease: Duration,
}

/// What a running sender has in its hands.
#[derive(Default)]
struct Work {
    sending: JoinSet<MailReport>,
    reports: Vec<MailReport>,
}

#[derive(Default)]
pub struct Tally {
    pub sent: usize,
    pub failed: usize,
}

impl Tally {
    fn count(&mut self, outcome: &MailOutcome) {
        match outcome {
            MailOutcome::Sent { .. } => self.sent += 1,
            MailOutcome::Failed => self.failed += 1,
            MailOutcome::Retry { .. } => {}
        }
    }
}

impl Sender {
    pub fn new(
        supabase: Arc<Supabase>,
        composer: Composer,
        transport: Transport,
        token_key: TokenKey,
        upstream_timeout: Duration,
    ) -> Arc<Self> {
        Arc::new(Self {
            pace: Mutex::new(Pace::new(transport.spacing())),
            slots: Semaphore::new(PARALLEL_SENDS),
            // Time for the claim, a new token, the send (which gets twice the timeout) and the report.
            lease: upstream_timeout * 5 + Duration::from_secs(5),
            supabase,
            composer,
            transport,
            token_key,
        })
    }

    /// Sends until stopped, then finishes the mail in hand.
    pub async fn run(
        self: Arc<Self>,
        mail_queued: Arc<Notify>,
        poll_interval: Duration,
        stop: CancellationToken,
    ) {
        let mut work = Work::default();
        let (mut look_at, mut quiet_until, mut tidy_at) = (Instant::now(), Instant::now(), Instant::now());
        loop {
            let has_room = work.sending.len() < self.pace().most_in_hand();
            let claim_at = has_room.then(|| look_at.max(self.pace().opens_at()));
            let exchange_at = if work.reports.is_empty() { claim_at } else { Some(quiet_until) };
            tokio::select! {
                biased;
                () = stop.cancelled() => break,
                Some(done) = work.sending.join_next() => work.reports.extend(done),
                () = mail_queued.notified() => look_at = look_at.min(Instant::now()),
                () = sleep_until(exchange_at.unwrap_or(tidy_at).max(quiet_until)), if exchange_at.is_some() => {
                    let retry_in = work.reports.iter().filter_map(|report| report.outcome.retry_in()).min();
                    let exchanged = self.exchange(&mut work).await;
                    let now = Instant::now();
                    quiet_until = now + if exchanged.is_ok() { EXCHANGE_GAP } else { AFTER_FAILED_EXCHANGE };
                    look_at = match exchanged {
                        Ok(false) if look_at <= now => now + poll_interval,
                        Ok(false) => look_at,
                        Ok(true) | Err(_) => now,
                    };
                    look_at = look_at.min(now + retry_in.unwrap_or(poll_interval));
                    if exchanged.is_ok() && tidy_at <= now {
                        tidy_at = now + TIDY_EVERY;
                        self.supabase.database.tidy().await.ok();
                    }
                }
            }
        }
        self.finish(work).await.ok();
    }

    /// Sends what is due and returns, for hosts that do not keep a process running. Mail that has
    /// to wait, for a retry or a quota, is left for the next time.
    pub async fn flush(self: &Arc<Self>) -> Result<Tally> {
        self.supabase.database.tidy().await?;
        let (mut work, mut tally) = (Work::default(), Tally::default());
        let mut last_progress = Instant::now();
        loop {
            let sent_before = tally.sent;
            let mut next = work.sending.join_next().await;
            while let Some(done) = next {
                work.reports.extend(done.inspect(|report| tally.count(&report.outcome)));
                next = work.sending.try_join_next();
            }
            if tally.sent > sent_before {
                last_progress = Instant::now();
            }
            let pause = self.pace().pause_left();
            let is_stalled = !pause.is_zero() && last_progress.elapsed() > FLUSH_PATIENCE;
            if (pause > WORTH_WAITING || is_stalled) && work.sending.is_empty() {
                break;
            }
            let more_may_be_due = self.exchange(&mut work).await?;
            if !more_may_be_due && work.sending.is_empty() {
                break;
            }
            // Throttled mail falls due a whole number of seconds after its report.
            let wait = if pause.is_zero() || !work.sending.is_empty() {
                EXCHANGE_GAP
            } else {
                pause.min(WORTH_WAITING) + Duration::from_secs(1)
            };
            tokio::time::sleep(wait).await;
        }
        self.finish(work).await?;
        Ok(tally)
    }

    /// Hands in the reports and starts on as much mail as there is room for. Says whether more may
    /// be due. Reports that did not get through are kept for the next time.
    async fn exchange(self: &Arc<Self>, work: &mut Work) -> Result<bool> {
        let free = self.pace().most_in_hand().saturating_sub(work.sending.len());
        let room = self.pace().turns().min(free);
        let mails = self.supabase.database.exchange_mail(&work.reports, room, self.lease.as_secs()).await?;
        work.reports.clear();
        let more_may_be_due = mails.len() >= room;
        for mail in mails.into_iter().take(room) {
            let (this, turn) = (Arc::clone(self), self.pace().take_turn());
            work.sending.spawn(async move {
                if turn > Instant::now() {
                    sleep_until(turn).await;
                }
                MailReport {
                    outcome: this.deliver(&mail).await,
                    id: mail.id,
                    user_id: mail.user_id,
                    attempt: mail.attempt,
                }
            });
        }
        Ok(more_may_be_due)
    }

    async fn finish(&self, Work { sending, mut reports }: Work) -> Result<()> {
        reports.extend(sending.join_all().await);
        if !reports.is_empty() {
            self.supabase.database.exchange_mail(&reports, 0, 0).await?;
        }
        Ok(())
    }

    async fn deliver(&self, mail: &QueuedMail) -> MailOutcome {
        if mail.obsolete {
            tracing::info!(mail = %mail.id, "mail not sent: its link, account or access ended while it was queued");
            return MailOutcome::Failed;
        }
        let Ok(_slot) = tokio::time::timeout(SLOT_WAIT, self.slots.acquire()).await else {
            self.pace().note_send_time(SLOT_WAIT);
            return self.after_pause();
        };
        if !self.pace().pause_left().is_zero() {
            return self.after_pause();
        }

        let token = mail.link.as_ref().map(|link| self.token_key.token(&link.seed));
        let started = Instant::now();
        let sent = self.send(mail, token.as_ref()).await;
        self.pace().note_send_time(started.elapsed());
        let error = match sent {
            Ok(provider_id) => {
                tracing::debug!(mail = %mail.id, kind = ?mail.kind, "mail sent");
                self.pace().succeeded();
                return MailOutcome::Sent { provider_id };
            }
            Err(error) => error,
        };

        // A spam filter's refusal may quote the link.
        let reason =
            token.iter().fold(error.to_string(), |text, token| text.replace(token.expose(), "[token]"));
        tracing::warn!(mail = %mail.id, attempt = mail.attempt, reason, "mail not sent");
        match error {
            SendError::Rejected(_) => MailOutcome::Failed,
            SendError::Transient(_) => {
                let step = (mail.attempt.saturating_sub(1) as usize).min(RETRY_SCHEDULE.len() - 1);
                MailOutcome::Retry { retry_seconds: RETRY_SCHEDULE[step] }
            }
            SendError::Throttled(wait) => {
                self.pace().pause(wait);
                self.after_pause()
            }
            SendError::Exhausted(least) => {
                self.pace().back_off(least);
                self.after_pause()
            }
        }
    }

    async fn send(&self, mail: &QueuedMail, token: Option<&SetupToken>) -> Result<Option<String>, SendError> {
        // After a change of the secret key the seed gives another token, which must work on arrival.
        if let Some((hash, stored)) = token.map(SetupToken::hash).zip(mail.link.as_ref())
            && hash != stored.hash
        {
            let rekeyed = self.supabase.database.rekey_link(mail.id, &hash).await;
            rekeyed.map_err(|error| SendError::Transient(error.message))?;
        }
        let message =
            self.composer.compose(mail, token).map_err(|error| SendError::Rejected(error.to_string()))?;
        self.transport.send(message).await
    }

    fn after_pause(&self) -> MailOutcome {
        MailOutcome::Retry { retry_seconds: self.pace().pause_left().as_secs_f64().ceil() as u64 }
    }

    fn pace(&self) -> MutexGuard<'_, Pace> {
        self.pace.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
