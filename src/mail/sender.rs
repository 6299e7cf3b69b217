//! The two ways to send the outbox's mail: for as long as the server runs, or until what is due has left.
//! Both repeat [`SendLoop::step`].

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::composer::Composer;
use super::send_loop::{SendCounts, SendLoop, TICK};
use super::throttle::Throttle;
use super::transport::Transport;
use crate::domain::TokenKey;
use crate::error::Result;
use crate::platform::{IS_WASM, Instant, sleep, sleep_until};
use crate::supabase::Supabase;

/// How long a stopping server waits for the sends in flight.
const STOP_TIMEOUT: Duration = Duration::from_secs(8);
/// A flush ends at a pause that is longer than this.
const MAX_FLUSH_PAUSE: Duration = Duration::from_secs(3);
/// A flush also ends when it has been paused again and again for this long, with no mail accepted.
const MAX_FLUSH_STALL: Duration = Duration::from_secs(10);

pub struct Sender {
    pub composer: Composer,
    pub transport: Transport,
    pub(super) supabase: Arc<Supabase>,
    pub(super) token_key: TokenKey,
    pub(super) lease: Duration,
    pub(super) upstream_timeout: Duration,
    throttle: Mutex<Throttle>,
}

impl Sender {
    pub fn new(
        supabase: Arc<Supabase>,
        composer: Composer,
        transport: Transport,
        token_key: TokenKey,
        upstream_timeout: Duration,
    ) -> Arc<Self> {
        // A lease is renewed when a third of it is over, which leaves time for several tries.
        let lease = upstream_timeout * 5 + Duration::from_secs(5);
        let throttle = Mutex::new(Throttle::new(transport.min_gap()));
        Arc::new(Self { composer, transport, supabase, token_key, lease, upstream_timeout, throttle })
    }

    pub async fn run(
        self: Arc<Self>,
        mail_queued: Arc<Notify>,
        poll_interval: Duration,
        stop: CancellationToken,
    ) {
        let mut send_loop = SendLoop::new(&self, Some(poll_interval));
        let until_stopped = async {
            while !stop.is_cancelled() {
                send_loop.step(true).await.ok();
                tokio::select! {
                    biased;
                    () = mail_queued.notified() => send_loop.expect_new_mail(),
                    () = stop.cancelled() => {}
                    () = sleep_until(send_loop.next_step().unwrap_or_else(Instant::now)) => {}
                }
            }
            send_loop.finish().await.ok();
        };
        tokio::select! {
            () = until_stopped => {}
            () = async { stop.cancelled().await; sleep(STOP_TIMEOUT).await } => {}
        }
        send_loop.close().await;
    }

    /// Sends what is due and returns, for hosts that do not keep a process running. Mail that has to wait
    /// for a retry or a quota is left for the next time, as is what was not claimed within `budget`.
    /// In a function, a budget also limits the number of mails.
    pub async fn flush(&self, budget: Option<Duration>) -> Result<SendCounts> {
        let (mut send_loop, started) = (SendLoop::new(self, None), Instant::now());
        if IS_WASM && budget.is_some() {
            send_loop.mails_left = self.transport.mails_within_cpu_limit();
        }
        let mut result = Ok(());
        while let Some(next_step) = send_loop.next_step() {
            let is_stalled = send_loop.last_sent.elapsed() >= MAX_FLUSH_STALL;
            let max_pause = if is_stalled { Duration::ZERO } else { MAX_FLUSH_PAUSE };
            let is_over_budget =
                send_loop.mails_left == 0 || budget.is_some_and(|budget| started.elapsed() > budget);
            let has_failed = result.is_err() && !send_loop.claim_size.has_just_shrunk;
            if has_failed || is_over_budget || self.throttle().pause_left() > max_pause {
                break;
            }
            // After a failure the whole pause is kept, so that the next step does make its call.
            sleep_until(if result.is_err() { next_step } else { next_step.min(Instant::now() + TICK) }).await;
            result = send_loop.step(true).await;
        }
        let result = result.and(send_loop.finish().await).map(|()| send_loop.counts);
        send_loop.close().await;
        result
    }

    pub(super) fn throttle(&self) -> MutexGuard<'_, Throttle> {
        self.throttle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
