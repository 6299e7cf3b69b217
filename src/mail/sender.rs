//! One step of sending: claim the mail that is due, send it, and report what became of it.
//!
//! Any number of senders may run. Each mail is leased to one at a time, and a sender that dies leaves its
//! mail to the others once the lease is over.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::join_all;

use super::composer::Composer;
use super::leases::Leases;
use super::throttle::Throttle;
use super::transport::Transport;
use crate::domain::TokenKey;
use crate::error::Result;
use crate::supabase::{MailOutcome, Supabase};

const PARALLEL_SENDS: usize = 16;
/// Counting the slow sends, which do not count towards `PARALLEL_SENDS`.
const MAX_SENDS: usize = 64;
/// While some of a step's sends go on, it reports the finished ones this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(250);

pub struct Sender {
    pub composer: Composer,
    pub transport: Transport,
    pub(super) supabase: Arc<Supabase>,
    pub(super) token_key: TokenKey,
    pub(super) lease: Duration,
    throttle: Mutex<Throttle>,
}

#[derive(Clone, Copy, Default)]
pub struct SendCounts {
    pub sent: usize,
    pub failed: usize,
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
        Arc::new(Self { composer, transport, supabase, token_key, lease, throttle })
    }

    /// Claims as much mail as may leave now, sends it and reports. It starts no task, and may run alone or
    /// beside other steps. After an error, `leases` keeps the reports for the next step.
    pub async fn step(&self, leases: &Leases<'_>) -> Result<SendCounts> {
        // While sends are being refused, one mail is enough to find out whether they still are.
        let batch_size = self.transport.batch_size();
        let batch_size = if self.throttle().is_slowed() { batch_size.min(1) } else { batch_size };
        let requests = leases.claim(|| self.capacity(leases), batch_size).await?;

        let mut sends = pin!(join_all(requests.iter().map(|mails| async {
            let outcomes = self.attempt(mails).await;
            leases.finish(mails, &outcomes);
            outcomes
        })));
        let outcomes = loop {
            let interim_report = async {
                tokio::time::sleep(REPORT_INTERVAL).await;
                leases.report().await.ok();
            };
            tokio::select! {
                biased;
                outcomes = &mut sends => break outcomes.concat(),
                () = interim_report => {}
            }
        };

        leases.report().await?;
        let count = |is_counted: fn(&&MailOutcome) -> bool| outcomes.iter().filter(is_counted).count();
        Ok(SendCounts {
            sent: count(|outcome| matches!(outcome, MailOutcome::Sent { .. })),
            failed: count(|outcome| matches!(outcome, MailOutcome::Failed | MailOutcome::Obsolete)),
        })
    }

    /// How many more requests may be claimed now. Two for each connection keep a server with few of them busy.
    pub(super) fn capacity(&self, leases: &Leases<'_>) -> usize {
        let (recent, slow) = leases.in_flight();
        let connections = self.transport.max_connections().saturating_sub(slow);
        let limit = connections.saturating_mul(2).min(PARALLEL_SENDS).min(MAX_SENDS.saturating_sub(slow));
        limit.saturating_sub(recent).min(self.throttle().free_turns())
    }

    pub(super) fn throttle(&self) -> MutexGuard<'_, Throttle> {
        self.throttle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
