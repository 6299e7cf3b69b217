//! One spell of sending: when to go to the database, and the exchange of reports for more mail there.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::courier::{Courier, Fate};
use super::hand::{Claim, Hand};
use crate::error::Result;
use crate::supabase::{Database, QueuedMail};

/// Under load, this gathers many mails and reports into each round trip.
const EXCHANGE_GAP: Duration = Duration::from_millis(50);
const AFTER_FAILED_EXCHANGE: Duration = Duration::from_secs(1);
/// Room also comes without any send ending: one turns slow, or another connection may be tried.
const RECONSIDER_EVERY: Duration = Duration::from_millis(500);
/// Mail that is due later than this is left to the poll.
const REMEMBERED_SECONDS: u64 = 60;

pub struct Shift<'a> {
    pub tally: Tally,
    database: &'a Database,
    courier: &'a Arc<Courier>,
    lease: Duration,
    hand: Hand,
    /// The times at which mail is known to fall due.
    looks: BTreeSet<Instant>,
    /// A shift that does not poll does not wait for retries either.
    poll_interval: Option<Duration>,
    poll_at: Option<Instant>,
    quiet_until: Instant,
    is_claiming: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub sent: usize,
    pub failed: usize,
}

impl<'a> Shift<'a> {
    pub fn new(
        database: &'a Database,
        courier: &'a Arc<Courier>,
        lease: Duration,
        poll_interval: Option<Duration>,
    ) -> Self {
        let now = Instant::now();
        Self {
            tally: Tally::default(),
            database,
            courier,
            lease,
            hand: Hand::new(lease),
            looks: [now].into(),
            poll_interval,
            poll_at: None,
            quiet_until: now,
            is_claiming: true,
        }
    }

    pub fn look_now(&mut self) {
        let now = Instant::now();
        if self.looks.first().is_none_or(|look| *look > now) {
            self.looks.insert(now);
        }
    }

    pub fn stop_claiming(&mut self) {
        self.is_claiming = false;
    }

    pub fn is_sending(&self) -> bool {
        self.hand.under_way() > 0
    }

    pub fn is_over(&self) -> bool {
        self.hand.is_empty() && self.next_look().is_none()
    }

    /// Gathers the sends that end, until there is a reason to go to the database. Safe to cancel.
    pub async fn wait_for_exchange(&mut self) {
        while !self.is_over() {
            let now = Instant::now();
            let wake_at = match self.next_exchange(now) {
                Some(due) if due <= now => return,
                Some(due) if self.hand.is_empty() => due,
                due => due.into_iter().fold(now + RECONSIDER_EVERY, Instant::min),
            };
            tokio::select! {
                () = self.hand.collect() => {}
                () = sleep_until(wake_at) => {}
            }
        }
    }

    /// Hands in the reports and starts on as much mail as there is room for. Reports that did not
    /// get through are kept for the next time.
    pub async fn exchange(&mut self) -> Result<()> {
        self.hand.collect_ended();
        let asked_at = Instant::now();
        let room = self.room().min(self.courier.pace().turns());
        let batch_size = self.courier.pace().most_in_batch(self.courier.transport.batch_size());
        let reports = self.hand.reports(asked_at);
        let mails = self.database.exchange_mail(&reports, room, batch_size, self.lease.as_secs()).await;
        self.quiet_until = Instant::now() + if mails.is_ok() { EXCHANGE_GAP } else { AFTER_FAILED_EXCHANGE };
        let sends = into_sends(mails?);

        self.plan_next_look(asked_at, sends.len() >= room || sends.iter().any(|send| send.len() > 1));
        self.note_reported(asked_at);
        sends.into_iter().take(room).for_each(|send| self.dispatch(send, asked_at));
        Ok(())
    }

    /// Reports on what has ended, and leaves the rest to whoever claims it next.
    pub async fn end(&mut self) -> Result<()> {
        self.hand.collect_ended();
        if self.is_sending() {
            let mails = self.hand.under_way();
            tracing::warn!(mails, "stopping before the mail server has answered; these may arrive twice");
        }
        self.hand.abandon();
        if self.hand.is_empty() { Ok(()) } else { self.exchange().await }
    }

    fn next_exchange(&self, now: Instant) -> Option<Instant> {
        let look_at = self.next_look().filter(|_| self.room() > 0);
        let claim_at = look_at.map(|look| look.max(self.courier.pace().opens_at()));
        Some(claim_at.into_iter().chain(self.hand.report_at(now)).min()?.max(self.quiet_until))
    }

    fn next_look(&self) -> Option<Instant> {
        self.looks.first().copied().into_iter().chain(self.poll_at).min().filter(|_| self.is_claiming)
    }

    fn room(&self) -> usize {
        if !self.is_claiming {
            return 0;
        }
        let slow = self.hand.slow();
        let most = self.courier.pace().most_in_hand(self.courier.transport.width().saturating_sub(slow));
        most.saturating_sub(self.hand.under_way() - slow)
    }

    fn plan_next_look(&mut self, asked_at: Instant, more_may_be_due: bool) {
        self.looks.retain(|look| *look > asked_at);
        self.poll_at = self.poll_interval.map(|interval| Instant::now() + interval);
        if more_may_be_due {
            self.look_now();
        }
    }

    fn note_reported(&mut self, asked_at: Instant) {
        let now = Instant::now();
        for fate in self.hand.reported(asked_at) {
            match fate {
                Fate::Sent { .. } => self.tally.sent += 1,
                Fate::Failed | Fate::Obsolete => self.tally.failed += 1,
                Fate::LeftBatch | Fate::BatchDissolved => self.look_now(),
                Fate::Retry { seconds, .. }
                    if self.poll_interval.is_none() || seconds > REMEMBERED_SECONDS => {}
                Fate::Retry { seconds, .. } | Fate::HandedBack { seconds, .. } => {
                    self.looks.insert(now + Duration::from_secs(seconds));
                }
            }
        }
    }

    /// Starts one send, at its turn.
    fn dispatch(&mut self, mails: Vec<QueuedMail>, leased_at: Instant) {
        let courier = Arc::clone(self.courier);
        // Mail that will not leave must not use up the provider's rate.
        let turn = mails.iter().any(|mail| !mail.obsolete).then(|| courier.pace().take_turn());
        self.hand.start(Claim::new(&mails, leased_at), async move {
            if let Some(turn) = turn.filter(|turn| *turn > Instant::now()) {
                sleep_until(turn).await;
            }
            match mails[0].batch_id {
                Some(batch) => courier.deliver_batch(batch, &mails).await,
                None => vec![courier.deliver(&mails[0]).await],
            }
        });
    }
}

/// Each batch, in the order of its mails' ids, and each other mail by itself.
fn into_sends(mails: Vec<QueuedMail>) -> Vec<Vec<QueuedMail>> {
    let mut sends: Vec<Vec<QueuedMail>> = Vec::new();
    for mail in mails {
        match mail.batch_id.and_then(|batch| sends.iter().position(|send| send[0].batch_id == Some(batch))) {
            Some(place) => sends[place].push(mail),
            None => sends.push(vec![mail]),
        }
    }
    sends.iter_mut().for_each(|send| send.sort_by_key(|mail| mail.id));
    sends
}
