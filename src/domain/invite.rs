//! An invite as admins see it.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::AccessEnd;

/// How long a link may live.
pub const TTL_HOURS: RangeInclusive<u32> = 1..=720;

/// One setup link for one address and one tablo.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Invite {
    pub id: i64,
    pub email: String,
    /// The name that they gave themselves, or else the one that an invite to this tablo gave.
    #[schema(required)]
    pub name: Option<String>,
    pub status: InviteStatus,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// When the link stops working.
    #[schema(value_type = String, format = DateTime)]
    pub expires_at: Timestamp,
    pub role: String,
    /// Null for access without end.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub access_ends_at: Option<AccessEnd>,
    /// The inviter's user id. Null only where a magic-link row had none.
    #[schema(required)]
    pub invited_by: Option<Uuid>,
    pub delivery: Delivery,
    /// When the client last signed in, by any route. Null until they have since being invited to this tablo.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_sign_in_at: Option<Timestamp>,
}

/// `expired` says that the link no longer works. Access stands until the invite is cancelled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum InviteStatus {
    Pending,
    Expired,
}

/// What became of an invite's latest mail. The last three need Resend's webhook.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Delivery {
    Queued,
    Sent,
    Failed,
    Delivered,
    Bounced,
    Complained,
}

/// Which mail the client gets: a password-setup link, or an access notification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum InviteMode {
    Setup,
    Notification,
}
