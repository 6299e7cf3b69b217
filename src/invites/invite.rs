//! Inviting: ask the database, make the accounts that it lacks in Auth, and ask again for those.

use super::{Invited, Invites};
use crate::caller::Caller;
use crate::domain::{AccessEnd, Invitee, PersonalMessage, Role, TabloId};
use crate::error::Result;
use crate::supabase::{Assessment, Outcome, Terms};

#[derive(Default)]
pub struct InviteOptions {
    pub locale: Option<String>,
    pub ttl_hours: Option<u32>,
    pub role: Option<Role>,
    pub access_ends_at: Option<AccessEnd>,
    pub message: Option<PersonalMessage>,
}

impl Invites {
    pub async fn invite(
        &self,
        caller: Caller,
        tablo: &TabloId,
        invitee: Invitee,
        options: InviteOptions,
    ) -> Result<Invited> {
        self.invite_all(caller, tablo, &[invitee], options).await?.remove(0)
    }

    /// One result per address, in order. The addresses must be distinct.
    pub async fn invite_all(
        &self,
        caller: Caller,
        tablo: &TabloId,
        invitees: &[Invitee],
        options: InviteOptions,
    ) -> Result<Vec<Result<Invited>>> {
        let terms = self.terms(options);
        let assessments = self.record(caller, tablo, &terms, invitees.iter().collect()).await?;
        Ok(self.finish(caller, tablo, terms, invitees, assessments).await)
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
            access_ends_offset: options.access_ends_at.map(AccessEnd::offset_minutes),
            personal_message: options.message,
            default_role: lifecycle.roles.default_role(),
            domains: lifecycle.domains.clone(),
            reminds: lifecycle.reminder_days.is_some(),
            notify_inviter: lifecycle.notify_inviter,
            invites_members: lifecycle.invite_members,
        }
    }

    /// Invites those whose accounts are ready, and says what the others lack.
    pub(super) async fn record(
        &self,
        caller: Caller,
        tablo: &TabloId,
        terms: &Terms,
        invitees: Vec<&Invitee>,
    ) -> Result<Vec<Assessment>> {
        let invitees: Vec<_> = invitees.into_iter().map(|invitee| (invitee, self.token_key.mint())).collect();
        let assessments = self.supabase.database.invite(caller, tablo, terms, &invitees).await?;
        if assessments.iter().any(|assessment| matches!(assessment.outcome, Outcome::Invited(_))) {
            self.mail_queued.notify_one();
        }
        Ok(assessments)
    }
}
