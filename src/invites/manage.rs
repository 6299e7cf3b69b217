//! Inviting many addresses, and mailing an invite again.

use std::collections::HashMap;

use super::accounts::{decided, is_outage};
use super::{InviteOptions, Invited, Invites};
use crate::caller::Caller;
use crate::domain::{EmailAddress, EventType, SetupToken, TabloId};
use crate::error::{Code, Result};
use crate::supabase::Terms;

impl Invites {
    /// For each input, in order: its address (as given, if it is none) and its own result.
    pub async fn invite_bulk(
        &self,
        caller: Caller,
        tablo: &TabloId,
        inputs: Vec<String>,
        options: InviteOptions,
    ) -> Result<Vec<(String, Result<Invited>)>> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        let mut place_of = |email: EmailAddress| {
            *places.entry(email).or_insert_with_key(|email| {
                distinct.push(email.clone());
                distinct.len() - 1
            })
        };
        let parsed: Vec<Result<usize>> =
            inputs.iter().map(|input| EmailAddress::parse(input).map(&mut place_of)).collect();

        let results = self.invite_all(caller, tablo, &distinct, options).await?;
        // When an outage let nothing through, the request has failed as a whole.
        if results.iter().any(is_outage) && results.iter().all(Result::is_err) {
            return Err(Code::UpstreamUnavailable.into());
        }

        let row = |(input, parsed): (String, Result<usize>)| match parsed {
            Ok(place) => (distinct[place].as_str().to_owned(), results[place].clone()),
            Err(error) => (input, Err(error)),
        };
        Ok(inputs.into_iter().zip(parsed).map(row).collect())
    }

    pub async fn resend(&self, caller: Caller, tablo: &TabloId, invite_id: i64) -> Result<Invited> {
        let terms = Terms { event_type: Some(EventType::Resent), ..self.terms(InviteOptions::default()) };
        let assessment =
            self.supabase.database.resend(caller, tablo, invite_id, &terms, &self.token_key.mint()).await?;
        self.mail_queued.notify_one();
        if let Some(result) = decided(&assessment) {
            self.await_mail(result.as_ref().map_or(&[], |invited| invited.client_id.as_slice())).await;
            return result;
        }
        // A row from the magic-link days may have no usable account yet.
        let email = EmailAddress::parse(&assessment.email)?;
        self.finish(caller, tablo, terms, &[email], vec![assessment]).await.remove(0)
    }

    pub async fn renew(&self, token: &SetupToken) -> Result<()> {
        let terms = self.terms(InviteOptions::default());
        let client_id = self.supabase.database.renew(&token.hash(), &terms, &self.token_key.mint()).await?;
        self.mail_queued.notify_one();
        self.await_mail(&[client_id]).await;
        Ok(())
    }
}
