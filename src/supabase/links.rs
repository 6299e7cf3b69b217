//! One method per SQL function that reads or uses a setup link.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::database::{Database, Terms};
use crate::caller::Caller;
use crate::domain::{AccessEnd, PersonName, TokenHash};
use crate::error::{Code, Result};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LinkDetails {
    pub email: String,
    pub name: Option<String>,
    pub tablo_id: String,
    pub tablo_name: String,
    pub expires_at: Timestamp,
    pub has_account: bool,
    pub inviter_name: Option<String>,
    pub access_ends_at: Option<AccessEnd>,
    pub locale: Option<String>,
}

/// What the holder of a link that does not work may still be told.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct DeadLink {
    #[serde(skip_serializing)]
    #[schema(ignore)]
    pub reason: Option<String>,
    /// Only for a used link whose holder still has that tablo.
    #[schema(required)]
    tablo_id: Option<String>,
    /// As in the answer for a link that works.
    #[schema(required)]
    pub locale: Option<String>,
    #[schema(required)]
    inviter_name: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Link {
    Live(LinkDetails),
    Dead { code: Code, sentence: Option<String>, link: DeadLink },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Claim {
    pub user_id: Uuid,
    pub email: String,
    pub tablo_id: String,
}

impl Database {
    pub async fn read_link(&self, hash: &TokenHash) -> Result<LinkDetails> {
        Ok(self.rpc.call("guestpass_read_link", json!({ "p_token_hash": hash })).await?)
    }

    /// Unlike [`Self::read_link`], this is an error only for a link that was never mailed or whose tablo is gone.
    pub async fn explain_link(&self, hash: &TokenHash, terms: &Terms) -> Result<Link> {
        Ok(self.rpc.call("guestpass_read_link", json!({ "p_token_hash": hash, "p_terms": terms })).await?)
    }

    pub async fn accept(&self, caller: Caller, hash: &TokenHash) -> Result<Claim> {
        let arguments = json!({ "p_token_hash": hash, "p_notify_inviter": self.notify_inviter });
        self.call_as(caller, "guestpass_accept", arguments).await
    }

    pub async fn claim_setup(
        &self,
        hash: &TokenHash,
        attempt: Uuid,
        password_tag: &str,
        lease_seconds: u64,
        name: Option<&PersonName>,
    ) -> Result<Claim> {
        let arguments = json!({
            "p_token_hash": hash, "p_attempt": attempt, "p_password_tag": password_tag, "p_lease_seconds": lease_seconds,
            "p_name": name,
        });
        Ok(self.rpc.call("guestpass_claim_setup", arguments).await?)
    }

    /// Whether the client now has a password.
    pub async fn settle_setup(&self, hash: &TokenHash, attempt: Uuid, may_still_land: bool) -> Result<bool> {
        #[derive(Deserialize)]
        struct Settled {
            onboarded: bool,
        }
        let arguments = json!({
            "p_token_hash": hash, "p_attempt": attempt, "p_may_still_land": may_still_land,
            "p_notify_inviter": self.notify_inviter,
        });
        Ok(self.rpc.call::<Settled>("guestpass_settle_setup", arguments).await?.onboarded)
    }
}
