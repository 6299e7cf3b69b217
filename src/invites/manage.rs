//! Inviting many addresses, and mailing an invite again.

use std::collections::HashMap;

use super::accounts::{decided, is_outage};
use super::{InviteOptions, Invited, Invites};
use crate::caller::Caller;
use crate::domain::{EmailAddress, EventType, Invitee, SetupToken, TabloId};
use crate::error::{Code, Result};
use crate::supabase::{Link, Terms};

impl Invites {
    /// For each input, in order: its address (as given, if it is none) and its own result.
    pub async fn invite_bulk(
        &self,
        caller: Caller,
        tablo: &TabloId,
        inputs: Vec<String>,
        names: HashMap<EmailAddress, String>,
        options: InviteOptions,
    ) -> Result<Vec<(String, Result<Invited>)>> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        let place_of = |input: &String| -> Result<usize> {
            let name = names.get(&EmailAddress::parse(input)?);
            let Invitee { email, name } = Invitee::parse(input, name.map(String::as_str))?;
            let place = *places.entry(email).or_insert_with_key(|email| {
                distinct.push(Invitee { email: email.clone(), name: None });
                distinct.len() - 1
            });
            distinct[place].name = distinct[place].name.take().or(name);
            Ok(place)
        };
        let parsed: Vec<_> = inputs.iter().map(place_of).collect();

        let results = self.invite_all(caller, tablo, &distinct, options).await?;
        // When an outage let nothing through, the request has failed as a whole.
        if results.iter().any(is_outage) && results.iter().all(Result::is_err) {
            return Err(Code::UpstreamUnavailable.into());
        }

        let row = |(input, parsed): (String, Result<usize>)| match parsed {
            Ok(place) => (distinct[place].email.as_str().to_owned(), results[place].clone()),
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
        let invitee = Invitee::parse(&assessment.email, None)?;
        self.finish(caller, tablo, terms, &[invitee], vec![assessment]).await.remove(0)
    }

    /// The terms decide whether an expired link could be renewed.
    pub async fn explain_link(&self, token: &SetupToken) -> Result<Link> {
        self.supabase.database.explain_link(&token.hash(), &self.terms(InviteOptions::default())).await
    }

    pub async fn renew(&self, token: &SetupToken) -> Result<()> {
        let terms = self.terms(InviteOptions::default());
        let client_id = self.supabase.database.renew(&token.hash(), &terms, &self.token_key.mint()).await?;
        self.mail_queued.notify_one();
        self.await_mail(&[client_id]).await;
        Ok(())
    }
}
