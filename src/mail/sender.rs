//! Empties the outbox. Any number of senders may run: each mail is leased to one at a time, and a
//! sender that dies leaves its mail to the others once the lease is over.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::CancellationToken;

use super::composer::Composer;
use super::courier::Courier;
use super::shift::{Shift, Tally};
use super::transport::Transport;
use crate::domain::TokenKey;
use crate::error::Result;
use crate::supabase::Supabase;

/// The longest pause that a flush sits out.
const WORTH_WAITING: Duration = Duration::from_secs(3);
/// How long a flush goes on sitting out pauses while no mail is accepted.
const FLUSH_PATIENCE: Duration = Duration::from_secs(10);
/// How long a stopping sender waits for the mail in hand.
const STOP_PATIENCE: Duration = Duration::from_secs(8);

pub struct Sender {
    pub courier: Arc<Courier>,
    supabase: Arc<Supabase>,
    lease: Duration,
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
            courier: Arc::new(Courier::new(Arc::clone(&supabase), composer, transport, token_key)),
            supabase,
            // It is renewed when a third is over, which leaves time for several tries at that.
            lease: upstream_timeout * 5 + Duration::from_secs(5),
        })
    }

    /// Sends until stopped, then finishes the mail in hand.
    pub async fn run(
        self: Arc<Self>,
        mail_queued: Arc<Notify>,
        poll_interval: Duration,
        stop: CancellationToken,
    ) {
        let mut shift = self.begin_shift(Some(poll_interval));
        loop {
            tokio::select! {
                biased;
                () = stop.cancelled() => break,
                () = mail_queued.notified() => shift.look_now(),
                () = shift.wait_for_exchange() => {
                    shift.exchange().await.ok();
                }
            }
        }
        self.wind_down(shift).await.ok();
        self.courier.transport.close().await;
    }

    /// Sends what is due and returns, for hosts that do not keep a process running. Mail that has
    /// to wait, for a retry or a quota, is left for the next time, as is what was not begun within `budget`.
    pub async fn flush(&self, budget: Option<Duration>) -> Result<Tally> {
        let started = Instant::now();
        let mut shift = self.begin_shift(None);
        let mut last_progress = Instant::now();
        while !shift.is_over() {
            let sent_before = shift.tally.sent;
            shift.wait_for_exchange().await;
            shift.exchange().await?;
            if shift.tally.sent > sent_before {
                last_progress = Instant::now();
            }
            if !self.is_worth_going_on(last_progress)
                || budget.is_some_and(|budget| started.elapsed() > budget)
            {
                shift.stop_claiming();
            }
        }
        self.courier.transport.close().await;
        Ok(shift.tally)
    }

    fn begin_shift(&self, poll_interval: Option<Duration>) -> Shift<'_> {
        Shift::new(&self.supabase.database, &self.courier, self.lease, poll_interval)
    }

    async fn wind_down(&self, mut shift: Shift<'_>) -> Result<()> {
        shift.stop_claiming();
        let deadline = Instant::now() + STOP_PATIENCE;
        while shift.is_sending() && timeout_at(deadline, shift.wait_for_exchange()).await.is_ok() {
            if shift.is_sending() {
                shift.exchange().await.ok();
            }
        }
        shift.end().await
    }

    fn is_worth_going_on(&self, last_progress: Instant) -> bool {
        let pace = self.courier.pace();
        let is_stalled = pace.is_held_back() && last_progress.elapsed() > FLUSH_PATIENCE;
        pace.pause_left() <= WORTH_WAITING && !is_stalled
    }
}
