//! The mail that a sender holds the leases on, from the claim until the database knows its fate.

use std::collections::HashMap;
use std::time::Duration;

use tokio::task::{Id, JoinError, JoinSet};
use tokio::time::Instant;
use uuid::Uuid;

use super::courier::{Fate, SLOW};
use crate::supabase::{MailOutcome, MailReport, QueuedMail};

pub struct Hand {
    lease: Duration,
    sends: JoinSet<Vec<Fate>>,
    under_way: HashMap<Id, Claim>,
    ended: Vec<(Lease, Fate)>,
}

/// The mail of one send.
pub struct Claim {
    mails: Vec<Lease>,
    since: Instant,
    leased_at: Instant,
}

struct Lease {
    mail_id: Uuid,
    user_id: Uuid,
    attempt: u32,
}

impl Claim {
    pub fn new(mails: &[QueuedMail], leased_at: Instant) -> Self {
        let lease =
            |mail: &QueuedMail| Lease { mail_id: mail.id, user_id: mail.user_id, attempt: mail.attempt };
        Self { mails: mails.iter().map(lease).collect(), since: Instant::now(), leased_at }
    }
}

impl Lease {
    fn report(&self, outcome: MailOutcome) -> MailReport {
        MailReport { id: self.mail_id, user_id: self.user_id, attempt: self.attempt, outcome }
    }
}

impl Hand {
    pub fn new(lease: Duration) -> Self {
        Self { lease, sends: JoinSet::new(), under_way: HashMap::new(), ended: Vec::new() }
    }

    pub fn start(&mut self, claim: Claim, send: impl Future<Output = Vec<Fate>> + Send + 'static) {
        self.under_way.insert(self.sends.spawn(send).id(), claim);
    }

    pub fn is_empty(&self) -> bool {
        self.under_way.is_empty() && self.ended.is_empty()
    }

    pub fn under_way(&self) -> usize {
        self.under_way.len()
    }

    /// How many of the sends under way have made room for others.
    pub fn slow(&self) -> usize {
        let now = Instant::now();
        self.under_way.values().filter(|claim| claim.since + SLOW <= now).count()
    }

    /// Waits for a send to end, and for ever if none is under way.
    pub async fn collect(&mut self) {
        let Some(ended) = self.sends.join_next_with_id().await else {
            return std::future::pending().await;
        };
        self.note(ended);
        self.collect_ended();
    }

    pub fn collect_ended(&mut self) {
        while let Some(ended) = self.sends.try_join_next_with_id() {
            self.note(ended);
        }
    }

    /// Gives up on the sends under way. Their leases lapse by themselves.
    pub fn abandon(&mut self) {
        self.sends.abort_all();
        self.under_way.clear();
    }

    /// When the database has to hear from us: at once of a fate, and of a slow send well within its lease.
    pub fn report_at(&self, now: Instant) -> Option<Instant> {
        if !self.ended.is_empty() {
            return Some(now);
        }
        self.under_way.values().map(|claim| claim.leased_at + self.lease / 3).min()
    }

    pub fn reports(&self, now: Instant) -> Vec<MailReport> {
        let fates = self.ended.iter().map(|(mail, fate)| mail.report(outcome(fate)));
        let to_renew = self.under_way.values().filter(|claim| is_worth_renewing(claim, self.lease, now));
        let retry_seconds = self.lease.as_secs();
        let to_renew = to_renew.flat_map(|claim| &claim.mails);
        fates.chain(to_renew.map(|mail| mail.report(MailOutcome::Sending { retry_seconds }))).collect()
    }

    /// The database has recorded the reports of that time. Gives the fates among them.
    pub fn reported(&mut self, then: Instant) -> Vec<Fate> {
        for claim in self.under_way.values_mut().filter(|claim| is_worth_renewing(claim, self.lease, then)) {
            claim.leased_at = then;
        }
        self.ended.drain(..).map(|(_, fate)| fate).collect()
    }

    /// A send that panicked has no fate, and its lease lapses.
    fn note(&mut self, ended: Result<(Id, Vec<Fate>), JoinError>) {
        let (id, fates) = ended.unwrap_or_else(|error| (error.id(), Vec::new()));
        self.ended.extend(self.under_way.remove(&id).into_iter().flat_map(|claim| claim.mails).zip(fates));
    }
}

/// Sooner than it must be, so that leases are renewed together.
fn is_worth_renewing(claim: &Claim, lease: Duration, now: Instant) -> bool {
    claim.leased_at + lease / 6 <= now
}

fn outcome(fate: &Fate) -> MailOutcome {
    match fate {
        Fate::Sent { provider_id } => MailOutcome::Sent { provider_id: provider_id.clone() },
        Fate::Failed => MailOutcome::Failed,
        Fate::Obsolete => MailOutcome::Obsolete,
        Fate::LeftBatch => MailOutcome::LeftBatch,
        Fate::BatchDissolved => MailOutcome::BatchDissolved,
        Fate::Retry { seconds, is_unsent: true } | Fate::HandedBack { seconds, is_unsent: true } => {
            MailOutcome::Unsent { retry_seconds: *seconds }
        }
        Fate::Retry { seconds, .. } | Fate::HandedBack { seconds, .. } => {
            MailOutcome::Retry { retry_seconds: *seconds }
        }
    }
}
