//! One method per SQL function of the mail outbox.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::database::{Database, Done, Rows};
use crate::domain::{Delivery, StoredToken, TokenHash};
use crate::error::Result;

/// A mail that this process holds the lease on.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct QueuedMail {
    pub id: Uuid,
    pub kind: MailKind,
    pub attempt: u32,
    /// What it says is no longer true: the link expired, say, or the address changed.
    pub obsolete: bool,
    pub user_id: Uuid,
    pub email: String,
    pub locale: Option<String>,
    pub tablo_id: String,
    pub tablo_name: String,
    pub inviter_name: Option<String>,
    pub inviter_email: Option<String>,
    pub expires_at: Option<Timestamp>,
    pub link: Option<StoredToken>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailKind {
    Setup,
    Notification,
    PasswordSet,
}

/// The SQL type `guestpass.mail_report`.
#[derive(Serialize)]
pub struct MailReport {
    pub id: Uuid,
    pub user_id: Uuid,
    pub attempt: u32,
    #[serde(flatten)]
    pub outcome: MailOutcome,
}

#[derive(Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum MailOutcome {
    Sent {
        provider_id: Option<String>,
    },
    Failed,
    Retry {
        retry_seconds: u64,
    },
    /// Still on its way: the lease runs this long from now.
    Sending {
        retry_seconds: u64,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Backlog {
    pub queued: u64,
    pub oldest_seconds: f64,
}

impl MailKind {
    pub const ALL: [Self; 3] = [Self::Setup, Self::Notification, Self::PasswordSet];

    pub fn name(self) -> &'static str {
        match self {
            Self::Setup => "setup",
            Self::Notification => "notification",
            Self::PasswordSet => "password_set",
        }
    }
}

impl Database {
    /// Records the reports, which may be repeats, and leases up to `limit` mails that are due.
    pub async fn exchange_mail(
        &self,
        reports: &[MailReport],
        limit: usize,
        lease_seconds: u64,
    ) -> Result<Vec<QueuedMail>> {
        let arguments = json!({ "p_reports": reports, "p_limit": limit, "p_lease_seconds": lease_seconds });
        Ok(self.rpc.call::<Rows<_>>("guestpass_mail_exchange", arguments).await?.rows)
    }

    pub async fn rekey_link(&self, mail_id: Uuid, hash: &TokenHash) -> Result<()> {
        self.rpc
            .call::<Done>("guestpass_mail_rekey", json!({ "p_mail_id": mail_id, "p_token_hash": hash }))
            .await?;
        Ok(())
    }

    pub async fn record_delivery(
        &self,
        mail_id: Option<Uuid>,
        provider_id: Option<&str>,
        delivery: Delivery,
    ) -> Result<()> {
        let arguments = json!({ "p_mail_id": mail_id, "p_provider_id": provider_id, "p_state": delivery });
        self.rpc.call::<Done>("guestpass_record_delivery", arguments).await?;
        Ok(())
    }

    pub async fn mail_backlog(&self) -> Result<Backlog> {
        Ok(self.rpc.call("guestpass_mail_backlog", json!({})).await?)
    }

    pub async fn tidy(&self) -> Result<()> {
        self.rpc.call::<Done>("guestpass_mail_tidy", json!({})).await?;
        Ok(())
    }
}
