//! Members as guests: accepting an invite, and a client's own promotion.

use super::Invites;
use crate::caller::{Caller, SignedIn};
use crate::domain::SetupToken;
use crate::error::{Code, Result};
use crate::supabase::Claim;

impl Invites {
    pub async fn accept(&self, caller: Caller, token: &SetupToken) -> Result<Claim> {
        let accepted = self.supabase.database.accept(caller, &token.hash()).await?;
        self.mail_queued.notify_one();
        self.await_mail(&[accepted.user_id]).await;
        Ok(accepted)
    }

    pub async fn promote_self(&self, client: SignedIn) -> Result<()> {
        if !self.config.lifecycle.client_sign_up {
            return Err(Code::Forbidden.because("Clients cannot sign up here by themselves."));
        }
        self.supabase.database.promote_self(client.caller.id, client.has_client_token).await
    }
}
