//! The second half of an invite: have Auth make or confirm the accounts that are missing, and ask again.

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use tracing::Instrument;

use super::{Invited, Invites};
use crate::caller::Caller;
use crate::domain::{Invitee, TabloId};
use crate::error::{Code, Error, Result};
use crate::platform::{self, Instant};
use crate::supabase::{Assessment, Creation, Outcome, Terms};

/// Auth has ten database connections unless told otherwise, and sign-ins need some too.
const PARALLEL_AUTH_CALLS: usize = 8;
/// A bulk request records new accounts in batches, so that mail leaves while Auth makes the next.
const RECORD_EVERY: usize = 64;
/// After this, a bulk request reports the addresses that it has not reached and keeps the rest.
const ACCOUNTS_BUDGET: Duration = Duration::from_secs(25);
/// How long a caller whose request has failed waits for the refund.
const REFUND_WAIT: Duration = Duration::from_millis(500);

/// One request's work on the addresses that need Auth. Each is known by its place in `invitees`.
struct Admission<'a> {
    invites: &'a Invites,
    caller: Caller,
    tablo: &'a TabloId,
    terms: Terms,
    invitees: &'a [Invitee],
    started: Instant,
    has_failed: AtomicBool,
}

struct Answer {
    place: usize,
    result: Result<Invited>,
    /// Set if the account is worth making once more: a parallel invite that the host refused may have deleted it.
    again: Option<Assessment>,
}

impl Invites {
    /// Turns first assessments into results, by way of Auth for the addresses that need it.
    pub(super) async fn finish(
        &self,
        caller: Caller,
        tablo: &TabloId,
        terms: Terms,
        invitees: &[Invitee],
        assessments: Vec<Assessment>,
    ) -> Vec<Result<Invited>> {
        // These addresses were counted against the admin the first time.
        let was_counted = terms.invites_per_admin > 0;
        let terms = Terms { invites_per_admin: 0, ..terms };
        let (started, has_failed) = (Instant::now(), AtomicBool::new(false));
        let admission = Admission { invites: self, caller, tablo, terms, invitees, started, has_failed };

        let (mut results, mut waiting) = sort_out(assessments);
        for _ in 0..2 {
            for Answer { place, result, again } in admission.admit(std::mem::take(&mut waiting)).await {
                results[place] = result;
                waiting.extend(again.map(|assessment| (place, assessment)));
            }
        }
        let unserved = results.iter().filter(|result| is_outage(result)).count();
        if was_counted && unserved > 0 {
            self.refund(caller, unserved, started.elapsed()).await;
        }
        self.await_mail(&Vec::from_iter(results.iter().flatten().filter_map(|one| one.client_id))).await;
        results
    }

    /// Only what was invited or refused counts against the admin's hour. It is tried once, as a second
    /// try after a lost reply would refund twice.
    async fn refund(&self, caller: Caller, count: usize, age: Duration) {
        let supabase = Arc::clone(&self.supabase);
        let refund = async move { supabase.database.refund_invites(caller.id, count, age).await };
        platform::timeout(REFUND_WAIT, platform::spawn_tracked(&self.background, refund.in_current_span()))
            .await
            .ok();
    }
}

impl Admission<'_> {
    async fn admit(&self, waiting: Vec<(usize, Assessment)>) -> Vec<Answer> {
        let groups = self.prepare_accounts(waiting).chunks(RECORD_EVERY);
        groups.map(|group| self.ask_again(group)).buffer_unordered(2).concat().await
    }

    /// It begins no more once Supabase has failed or the time is up.
    fn prepare_accounts(&self, waiting: Vec<(usize, Assessment)>) -> impl Stream<Item = (usize, Creation)> {
        stream::iter(waiting)
            .take_while(|_| ready(!self.has_failed.load(Relaxed) && self.started.elapsed() < ACCOUNTS_BUDGET))
            .map(move |(place, assessment)| async move {
                let account = self.prepare_account(&self.invitees[place], &assessment).await;
                Some((place, account.inspect_err(|_| self.give_up()).ok()?))
            })
            .buffer_unordered(PARALLEL_AUTH_CALLS)
            .filter_map(ready)
    }

    /// Fails only when Auth itself does, and not merely this address.
    async fn prepare_account(&self, invitee: &Invitee, assessment: &Assessment) -> Result<Creation> {
        let auth = &self.invites.supabase.auth;
        if let (Outcome::NeedsConfirmation, Some(user_id)) = (assessment.outcome, assessment.user_id) {
            auth.confirm(user_id).await?;
            return Ok(Creation::Created);
        }
        Ok(auth.create_client(invitee, assessment.auth_role.as_deref()).await?)
    }

    async fn ask_again(&self, group: Vec<(usize, Creation)>) -> Vec<Answer> {
        let invitees = group.iter().map(|(place, _)| &self.invitees[*place]).collect();
        match self.invites.record(self.caller, self.tablo, &self.terms, invitees).await {
            Ok(assessments) => {
                let answer = |((place, creation), assessment): ((usize, Creation), Assessment)| {
                    let has_vanished = assessment.outcome == Outcome::NeedsAccount
                        && matches!(creation, Creation::Created | Creation::AddressTaken);
                    let result = decided(&assessment).unwrap_or_else(|| Err(still_missing(creation)));
                    Answer { place, result, again: has_vanished.then_some(assessment) }
                };
                group.into_iter().zip(assessments).map(answer).collect()
            }
            Err(error) => {
                self.give_up();
                group
                    .into_iter()
                    .map(|(place, _)| Answer { place, result: Err(error.clone()), again: None })
                    .collect()
            }
        }
    }

    fn give_up(&self) {
        self.has_failed.store(true, Relaxed);
    }
}

/// The results so far, and the addresses that wait for Auth. One that is never reached keeps its error.
fn sort_out(assessments: Vec<Assessment>) -> (Vec<Result<Invited>>, Vec<(usize, Assessment)>) {
    let results = assessments.iter().map(|one| decided(one).unwrap_or_else(|| Err(unavailable()))).collect();
    (results, assessments.into_iter().enumerate().filter(|(_, one)| decided(one).is_none()).collect())
}

/// `None` while the address still needs something of Auth.
pub(super) fn decided(assessment: &Assessment) -> Option<Result<Invited>> {
    match assessment.outcome {
        Outcome::Invited(mode) => Some(Ok(Invited {
            mode,
            mailed: assessment.mailed,
            invite: assessment.invite.clone(),
            client_id: assessment.user_id,
        })),
        Outcome::Refused(code) => {
            let error = assessment.sentence.as_ref().map_or(code.into(), |sentence| code.because(sentence));
            Some(Err(error.retry_after(assessment.retry_after)))
        }
        Outcome::NeedsAccount | Outcome::NeedsConfirmation => None,
    }
}

pub(super) fn is_outage(result: &Result<Invited>) -> bool {
    result.as_ref().is_err_and(|error| error.code == Code::UpstreamUnavailable)
}

/// Why the database finds no account even after Auth was asked for one.
fn still_missing(created: Creation) -> Error {
    match created {
        // Auth also counts the addresses of a user's other sign-in methods as taken.
        Creation::AddressTaken => Code::EmailBelongsToMember.into(),
        Creation::FailedOrLostRace(fault) => fault.into(),
        Creation::AddressRefused => Code::InvalidEmail.because("Supabase Auth refuses that address."),
        Creation::Created => {
            tracing::warn!("Auth reported an account that the database does not show");
            unavailable()
        }
    }
}

fn unavailable() -> Error {
    Code::UpstreamUnavailable.into()
}
