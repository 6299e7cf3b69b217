//! Inviting: ask the database, make the accounts that it lacks in Auth, and ask again for those.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use uuid::Uuid;

use super::Invites;
use crate::domain::{EmailAddress, Invite, InviteMode, TabloId};
use crate::error::{Code, Error, Result};
use crate::supabase::{Assessment, Creation, Outcome, Terms};

/// Auth has ten database connections unless told otherwise, and sign-ins need some too.
const PARALLEL_AUTH_CALLS: usize = 8;
/// After this, a bulk request reports the addresses that it has not reached and keeps the rest.
const ACCOUNTS_BUDGET: Duration = Duration::from_secs(25);

#[derive(Default)]
pub struct InviteOptions {
    pub locale: Option<String>,
    pub ttl_hours: Option<u32>,
}

#[derive(Clone)]
pub struct Invited {
    pub mode: InviteMode,
    pub invite: Option<Invite>,
}

impl Invites {
    pub async fn invite(
        &self,
        caller: Uuid,
        tablo: &TabloId,
        email: EmailAddress,
        options: InviteOptions,
    ) -> Result<Invited> {
        self.invite_all(caller, tablo, &[email], options).await?.remove(0)
    }

    /// One result per address, in order. The addresses must be distinct.
    pub async fn invite_all(
        &self,
        caller: Uuid,
        tablo: &TabloId,
        emails: &[EmailAddress],
        options: InviteOptions,
    ) -> Result<Vec<Result<Invited>>> {
        let terms = self.terms(options);
        let assessments = self.record(caller, tablo, &terms, emails.iter().collect()).await?;
        Ok(self.finish(caller, tablo, terms, emails, assessments).await)
    }

    pub(super) fn terms(&self, options: InviteOptions) -> Terms {
        Terms {
            locale: options.locale,
            ttl_hours: options.ttl_hours.unwrap_or(self.config.ttl_hours),
            cooldown_seconds: self.config.cooldown_seconds,
            invites_per_admin: self.config.invites_per_admin_per_hour,
            mails_per_address: self.config.mails_per_address_per_hour,
            event_type: None,
        }
    }

    /// Invites those whose accounts are ready, and says what the others lack.
    async fn record(
        &self,
        caller: Uuid,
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
        caller: Uuid,
        tablo: &TabloId,
        terms: Terms,
        emails: &[EmailAddress],
        assessments: Vec<Assessment>,
    ) -> Vec<Result<Invited>> {
        let (started, auth_is_down) = (Instant::now(), &AtomicBool::new(false));
        let steps = stream::iter(assessments.into_iter().enumerate()).map(|(index, assessment)| async move {
            let step = match decided(&assessment) {
                Some(result) => Step::Ended(result),
                None if auth_is_down.load(Relaxed) || started.elapsed() > ACCOUNTS_BUDGET => {
                    Step::Ended(Err(unavailable()))
                }
                None => self.prepare_account(&emails[index], &assessment).await.unwrap_or_else(|error| {
                    auth_is_down.store(true, Relaxed);
                    Step::Ended(Err(error))
                }),
            };
            (index, step)
        });
        let mut steps: Vec<(usize, Step)> = steps.buffer_unordered(PARALLEL_AUTH_CALLS).collect().await;
        steps.sort_unstable_by_key(|(index, _)| *index);

        let again: Vec<_> = steps
            .iter()
            .filter(|(_, step)| matches!(step, Step::AskAgain(_)))
            .map(|(index, _)| &emails[*index])
            .collect();
        // These addresses were counted against the admin the first time.
        let terms = Terms { invites_per_admin: 0, ..terms };
        let second =
            if again.is_empty() { Ok(Vec::new()) } else { self.record(caller, tablo, &terms, again).await };
        let mut second = second.map(Vec::into_iter);

        let result = |(_, step)| match (step, &mut second) {
            (Step::Ended(result), _) => result,
            (Step::AskAgain(_), Err(error)) => Err(error.clone()),
            (Step::AskAgain(created), Ok(second)) => {
                second.next().as_ref().and_then(decided).unwrap_or_else(|| Err(still_missing(created)))
            }
        };
        steps.into_iter().map(result).collect()
    }

    /// Fails only when Auth itself does, and not merely this address.
    async fn prepare_account(&self, email: &EmailAddress, assessment: &Assessment) -> Result<Step> {
        if let (Outcome::NeedsConfirmation, Some(user_id)) = (assessment.outcome, assessment.user_id) {
            self.supabase.auth.confirm(user_id).await?;
            return Ok(Step::AskAgain(Creation::Created));
        }
        Ok(match self.supabase.auth.create_client(email).await? {
            Creation::AddressRefused => {
                Step::Ended(Err(Code::InvalidEmail.because("Supabase Auth refuses that address.")))
            }
            created => Step::AskAgain(created),
        })
    }
}

enum Step {
    Ended(Result<Invited>),
    AskAgain(Creation),
}

/// `None` while the address still needs something of Auth.
pub(super) fn decided(assessment: &Assessment) -> Option<Result<Invited>> {
    match assessment.outcome {
        Outcome::Invited(mode) => Some(Ok(Invited { mode, invite: assessment.invite.clone() })),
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
        Creation::Created | Creation::AddressRefused => {
            tracing::warn!("Auth reported an account that the database does not show");
            unavailable()
        }
    }
}

fn unavailable() -> Error {
    Code::UpstreamUnavailable.into()
}
