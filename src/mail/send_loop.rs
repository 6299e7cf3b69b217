//! Repeats [`Sender::step`]: for as long as the server runs, or until the mail that is due has left.
//! A step starts whenever mail is due and there is capacity, so one slow send holds up no other.

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::leases::Leases;
use super::sender::{SendCounts, Sender};
use crate::error::Result;

/// How often a busy loop checks whether another step can start. New mail also waits this long after the
/// start of the last step, so that many invites share one claim.
const TICK: Duration = Duration::from_millis(50);
/// How long a stopping server waits for the sends in flight.
const STOP_TIMEOUT: Duration = Duration::from_secs(8);
/// A flush ends at a pause that is longer than this.
const MAX_FLUSH_PAUSE: Duration = Duration::from_secs(3);
/// A flush also ends when it has been paused again and again for this long, with no mail accepted.
const MAX_FLUSH_STALL: Duration = Duration::from_secs(10);

impl Sender {
    pub async fn run(
        self: Arc<Self>,
        mail_queued: Arc<Notify>,
        poll_interval: Duration,
        stop: CancellationToken,
    ) {
        let leases = Leases::new(&self.supabase.database, self.lease, true);
        let mut steps = FuturesUnordered::new();
        let (mut last_step, mut poll_at) = (Instant::now(), Instant::now());
        while !stop.is_cancelled() {
            let now = Instant::now();
            if poll_at <= now {
                leases.expect_mail_at(poll_at);
            }
            if leases.take_due(self.capacity(&leases) > 0) {
                steps.push(self.step(&leases));
                (last_step, poll_at) = (now, now + poll_interval);
            }
            let due = leases.next_due().map_or(poll_at, |due| due.min(poll_at));
            let wake_at = if steps.is_empty() && due > now { due } else { now + TICK };
            tokio::select! {
                Some(_) = steps.next() => {}
                () = mail_queued.notified() => leases.expect_mail_at(last_step + TICK),
                () = sleep_until(wake_at) => {}
                () = stop.cancelled() => {}
            }
        }

        timeout(STOP_TIMEOUT, steps.count()).await.ok();
        let mails = leases.abandon();
        if mails > 0 {
            tracing::warn!(mails, "stopping before the mail server has answered; these may arrive twice");
        }
        leases.report().await.ok();
        self.transport.close().await;
    }

    /// Sends what is due and returns, for hosts that do not keep a process running. Mail that has to wait
    /// for a retry or a quota is left for the next time, as is what was not claimed within `budget`.
    pub async fn flush(&self, budget: Option<Duration>) -> Result<SendCounts> {
        let leases = Leases::new(&self.supabase.database, self.lease, false);
        let mut steps = FuturesUnordered::new();
        let (started, mut last_sent) = (Instant::now(), Instant::now());
        let (mut total, mut failure, mut goes_on) = (SendCounts::default(), None, true);
        loop {
            let max_pause =
                if last_sent.elapsed() < MAX_FLUSH_STALL { MAX_FLUSH_PAUSE } else { Duration::ZERO };
            goes_on &= failure.is_none()
                && self.throttle().pause_left() <= max_pause
                && budget.is_none_or(|budget| started.elapsed() <= budget);
            if goes_on && leases.take_due(self.capacity(&leases) > 0) {
                steps.push(self.step(&leases));
            }
            if steps.is_empty() && !(goes_on && leases.next_due().is_some()) {
                break;
            }
            tokio::select! {
                Some(result) = steps.next() => match result {
                    Ok(SendCounts { sent, failed }) => {
                        total = SendCounts { sent: total.sent + sent, failed: total.failed + failed };
                        last_sent = if sent > 0 { Instant::now() } else { last_sent };
                    }
                    Err(error) => failure = Some(error),
                },
                () = sleep(TICK) => {}
            }
        }
        leases.report().await.ok();
        self.transport.close().await;
        failure.map_or(Ok(total), Err)
    }
}
