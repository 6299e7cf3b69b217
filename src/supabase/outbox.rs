//! One method per SQL function of the mail outbox.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::database::{Database, Done};
use crate::domain::{AccessEnd, Delivery, StoredToken, TokenHash};
use crate::error::Result;

/// The newest way of writing a mail. `guestpass.body_version_for` says what each version changed.
const BODY_VERSION: u32 = 2;

/// A mail that this process holds the lease on.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct QueuedMail {
    pub id: Uuid,
    pub kind: MailKind,
    pub attempt: u32,
    /// How many of the earlier attempts met a rate limit.
    #[serde(default)]
    pub throttled_attempts: u32,
    /// The provider may have accepted an earlier attempt.
    pub may_have_been_sent: bool,
    /// A retry through Resend must be written as the first attempt was, which an older release may have made.
    pub body_version: u32,
    pub batch_id: Option<Uuid>,
    pub is_day_old: bool,
    /// What it says is no longer true: the link expired, say, or the address changed.
    pub obsolete: bool,
    pub user_id: Uuid,
    pub email: String,
    /// Whom it greets.
    pub name: Option<String>,
    /// Said only of a notification.
    #[serde(default)]
    pub has_linked_identity: bool,
    pub locale: Option<String>,
    pub tablo_id: String,
    pub tablo_name: String,
    pub inviter_name: Option<String>,
    pub inviter_email: Option<String>,
    pub expires_at: Option<Timestamp>,
    pub link: Option<StoredToken>,
    pub access_ends_at: Option<AccessEnd>,
    /// In minutes east of UTC: the offsets in which the admin gave the end, and an expiry that it cut short.
    pub access_ends_offset: Option<i32>,
    pub expires_offset: Option<i32>,
    pub role: Option<String>,
    pub message: Option<String>,
    /// Whom a mail to an inviter is about.
    pub client_email: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailKind {
    Setup,
    Notification,
    PasswordSet,
    Reminder,
    AccessEnding,
    InviteAccepted,
    InviteFailed,
    ClientAccessEnding,
    MemberInvite,
    MemberReminder,
}

/// The SQL type `guestpass.mail_report`.
#[derive(Clone, Serialize)]
pub struct MailReport {
    pub id: Uuid,
    pub user_id: Uuid,
    pub attempt: u32,
    pub throttled_attempts: u32,
    #[serde(flatten)]
    pub outcome: MailOutcome,
}

#[derive(Clone, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum MailOutcome {
    Sent {
        provider_id: Option<String>,
    },
    Failed,
    /// It was of no more use when it was claimed.
    Obsolete,
    /// It is to be tried alone.
    LeftBatch,
    /// Every mail of its batch is to be tried alone.
    BatchDissolved,
    Retry {
        retry_seconds: u64,
    },
    /// A retry after an attempt that is known to have sent nothing.
    Unsent {
        retry_seconds: u64,
    },
    /// Unsent because the transport has to slow down, and through no fault of this mail.
    #[serde(rename = "unsent")]
    Throttled {
        retry_seconds: u64,
    },
    /// Unsent because it has met a rate limit so often that it may itself be what the server refuses.
    #[serde(rename = "unsent")]
    ThrottledAgain {
        retry_seconds: u64,
    },
    /// Still on its way: the lease runs this long from now.
    Sending {
        retry_seconds: u64,
    },
}

#[derive(Deserialize)]
pub struct ClaimedMail {
    #[serde(rename = "rows")]
    pub mails: Vec<QueuedMail>,
    /// More may be due, although fewer were claimed than were asked for.
    #[serde(default)]
    pub more: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Backlog {
    pub queued: u64,
    pub oldest_seconds: f64,
}

impl MailKind {
    pub const ALL: [Self; 10] = [
        Self::Setup,
        Self::Notification,
        Self::PasswordSet,
        Self::Reminder,
        Self::AccessEnding,
        Self::InviteAccepted,
        Self::InviteFailed,
        Self::ClientAccessEnding,
        Self::MemberInvite,
        Self::MemberReminder,
    ];

    pub fn has_setup_link(self) -> bool {
        matches!(self, Self::Setup | Self::Reminder | Self::MemberInvite | Self::MemberReminder)
    }

    /// An invitation is sent by a person. guestpass sends every other mail by itself.
    pub fn is_automatic(self) -> bool {
        !matches!(self, Self::Setup | Self::Notification | Self::MemberInvite)
    }

    pub fn is_for_inviter(self) -> bool {
        matches!(self, Self::InviteAccepted | Self::InviteFailed | Self::ClientAccessEnding)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Setup => "setup",
            Self::Notification => "notification",
            Self::PasswordSet => "password_set",
            Self::Reminder => "reminder",
            Self::AccessEnding => "access_ending",
            Self::InviteAccepted => "invite_accepted",
            Self::InviteFailed => "invite_failed",
            Self::ClientAccessEnding => "client_access_ending",
            Self::MemberInvite => "member_invite",
            Self::MemberReminder => "member_reminder",
        }
    }
}

impl Database {
    /// Records the reports, which may be repeats, and leases up to `limit` mails or whole batches that
    /// are due, of the kinds that this version can write.
    pub async fn exchange_mail(
        &self,
        reports: &[MailReport],
        limit: usize,
        batch_size: usize,
        lease_seconds: u64,
    ) -> Result<ClaimedMail> {
        let arguments = json!({
            "p_reports": reports, "p_limit": limit, "p_batch_size": batch_size, "p_lease_seconds": lease_seconds,
            "p_kinds": MailKind::ALL.map(MailKind::name), "p_notify_inviter": self.notify_inviter,
            "p_body_version": BODY_VERSION,
        });
        Ok(self.rpc.call("guestpass_mail_exchange", arguments).await?)
    }

    /// Stores the hash of each of these mails' links.
    pub async fn rekey_links(&self, hashes: &BTreeMap<Uuid, TokenHash>) -> Result<()> {
        self.rpc.call::<Done>("guestpass_mail_rekey", json!({ "p_hashes": hashes })).await?;
        Ok(())
    }

    /// Gives the client's id, if the news was about a mail of ours.
    pub async fn record_delivery(
        &self,
        mail_id: Option<Uuid>,
        provider_id: Option<&str>,
        delivery: Delivery,
    ) -> Result<Option<Uuid>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Recorded {
            #[serde(flatten)]
            _done: Done,
            user_id: Option<Uuid>,
        }
        let arguments = json!({
            "p_mail_id": mail_id, "p_provider_id": provider_id, "p_state": delivery,
            "p_notify_inviter": self.notify_inviter,
        });
        Ok(self.rpc.call::<Recorded>("guestpass_record_delivery", arguments).await?.user_id)
    }

    pub async fn mail_backlog(&self) -> Result<Backlog> {
        Ok(self.rpc.call("guestpass_mail_backlog", json!({})).await?)
    }

    /// Puts these clients' new mail first in the queue, and gives how much of it is yet to be tried.
    pub async fn hurry_mail(&self, client_ids: &[Uuid]) -> Result<u64> {
        #[derive(Deserialize)]
        struct Hurried {
            untried: u64,
        }
        Ok(self
            .rpc
            .call::<Hurried>("guestpass_mail_hurry", json!({ "p_user_ids": client_ids }))
            .await?
            .untried)
    }
}
