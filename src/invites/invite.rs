//! Inviting: ask the database, make the accounts that it lacks in Auth, and ask again for those.

use std::future::ready;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use uuid::Uuid;

use super::Invites;
use crate::caller::Caller;
use crate::domain::{AccessEnd, EmailAddress, Invite, InviteMode, PersonalMessage, Role, TabloId};
use crate::error::{Code, Error, Result};
use crate::supabase::{Assessment, Creation, Outcome, Terms};

/// Auth has ten database connections unless told otherwise, and sign-ins need some too.
const PARALLEL_AUTH_CALLS: usize = 8;
/// A bulk request records new accounts in batches, so that mail leaves while Auth makes the next.
const RECORD_EVERY: usize = 64;
/// After this, a bulk request reports the addresses that it has not reached and keeps the rest.
const ACCOUNTS_BUDGET: Duration = Duration::from_secs(25);

#[derive(Default)]
pub struct InviteOptions {
    pub locale: Option<String>,
    pub ttl_hours: Option<u32>,
    pub role: Option<Role>,
    pub access_ends_at: Option<AccessEnd>,
    pub message: Option<PersonalMessage>,
}

#[derive(Clone)]
pub struct Invited {
    pub mode: InviteMode,
    pub invite: Option<Invite>,
    pub client_id: Option<Uuid>,
}

impl Invites {
    pub async fn invite(
        &self,
        caller: Caller,
        tablo: &TabloId,
        email: EmailAddress,
        options: InviteOptions,
    ) -> Result<Invited> {
        self.invite_all(caller, tablo, &[email], options).await?.remove(0)
    }

    /// One result per address, in order. The addresses must be distinct.
    pub async fn invite_all(
        &self,
        caller: Caller,
        tablo: &TabloId,
        emails: &[EmailAddress],
        options: InviteOptions,
    ) -> Result<Vec<Result<Invited>>> {
        let terms = self.terms(options);
        let assessments = self.record(caller, tablo, &terms, emails.iter().collect()).await?;
        Ok(self.finish(caller, tablo, terms, emails, assessments).await)
    }

    pub(super) fn terms(&self, options: InviteOptions) -> Terms {
        let lifecycle = &self.config.lifecycle;
        Terms {
            locale: options.locale,
            ttl_hours: options.ttl_hours.unwrap_or(self.config.ttl_hours),
            cooldown_seconds: self.config.cooldown_seconds,
            invites_per_admin: self.config.invites_per_admin_per_hour,
            mails_per_address: self.config.mails_per_address_per_hour,
            event_type: None,
            role: options.role,
            access_ends_at: options.access_ends_at,
            personal_message: options.message,
            default_role: lifecycle.roles.default_role(),
            domains: lifecycle.domains.clone(),
            reminds: lifecycle.reminder_days.is_some(),
            notify_inviter: lifecycle.notify_inviter,
        }
    }

    /// Invites those whose accounts are ready, and says what the others lack.
    async fn record(
        &self,
        caller: Caller,
        tablo: &TabloId,
        terms: &Terms,
        emails: Vec<&EmailAddress>,
    ) -> Result<Vec<Assessment>> {
        let invitees: Vec<_> = emails.into_iter().map(|email| (email, self.token_key.mint())).collect();
        let assessments = self.supabase.database.invite(caller, tablo, terms, &invitees).await?;
        if assessments.iter().any(|assessment| matches!(assessment.outcome, Outcome::Invited(_))) {
            self.mail_queued.notify_one();
        }
        Ok(assessments)
    }

    /// Turns first assessments into results, by way of Auth for the addresses that need it.
    pub(super) async fn finish(
        &self,
        caller: Caller,
        tablo: &TabloId,
        terms: Terms,
        emails: &[EmailAddress],
        assessments: Vec<Assessment>,
    ) -> Vec<Result<Invited>> {
        // These addresses were counted against the admin the first time.
        let terms = &Terms { invites_per_admin: 0, ..terms };
        let (started, has_failed) = (Instant::now(), &AtomicBool::new(false));
        let give_up = |_: &Error| has_failed.store(true, Relaxed);
        // An address that is never reached keeps this error.
        let mut results: Vec<_> =
            assessments.iter().map(|one| decided(one).unwrap_or_else(|| Err(unavailable()))).collect();
        let waiting: Vec<_> =
            assessments.into_iter().enumerate().filter(|(_, one)| decided(one).is_none()).collect();

        let prepared = stream::iter(waiting)
            .take_while(|_| ready(!has_failed.load(Relaxed) && started.elapsed() < ACCOUNTS_BUDGET))
            .map(|(index, assessment)| async move {
                let account = self.prepare_account(&emails[index], &assessment).await;
                Some((index, account.inspect_err(give_up).ok()?))
            })
            .buffer_unordered(PARALLEL_AUTH_CALLS)
            .filter_map(ready);
        let recorded = prepared
            .chunks(RECORD_EVERY)
            .map(|batch| async move {
                let again = batch.iter().map(|(index, _)| &emails[*index]).collect();
                let assessments = self.record(caller, tablo, terms, again).await.inspect_err(give_up);
                (batch, assessments)
            })
            .buffer_unordered(2);

        for (batch, assessments) in recorded.collect::<Vec<_>>().await {
            for (place, (index, creation)) in batch.into_iter().enumerate() {
                results[index] = match &assessments {
                    Ok(all) => decided(&all[place]).unwrap_or_else(|| Err(still_missing(creation))),
                    Err(error) => Err(error.clone()),
                };
            }
        }
        self.await_mail(&Vec::from_iter(results.iter().flatten().filter_map(|one| one.client_id))).await;
        results
    }

    /// Fails only when Auth itself does, and not merely this address.
    async fn prepare_account(&self, email: &EmailAddress, assessment: &Assessment) -> Result<Creation> {
        if let (Outcome::NeedsConfirmation, Some(user_id)) = (assessment.outcome, assessment.user_id) {
            self.supabase.auth.confirm(user_id).await?;
            return Ok(Creation::Created);
        }
        Ok(self.supabase.auth.create_client(email, assessment.auth_role.as_deref()).await?)
    }
}

/// `None` while the address still needs something of Auth.
pub(super) fn decided(assessment: &Assessment) -> Option<Result<Invited>> {
    match assessment.outcome {
        Outcome::Invited(mode) => {
            Some(Ok(Invited { mode, invite: assessment.invite.clone(), client_id: assessment.user_id }))
        }
        Outcome::Refused(code) => Some(Err(Error::from(code).retry_after(assessment.retry_after))),
        Outcome::NeedsAccount | Outcome::NeedsConfirmation => None,
    }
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
