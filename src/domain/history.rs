//! A tablo's clients, and what happened to them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{AccessEnd, Delivery};

/// A client with access to a tablo.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Client {
    pub user_id: Uuid,
    pub email: String,
    /// The name that they gave themselves, or else the one that an invite to this tablo gave.
    #[schema(required)]
    pub name: Option<String>,
    /// Whether they have chosen a password, or sign in through a provider such as Google.
    pub onboarded: bool,
    pub role: String,
    /// Null for access without end.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub access_ends_at: Option<AccessEnd>,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_sign_in_at: Option<Timestamp>,
    /// The inviter's user id. Null where the host gave the access by itself.
    #[schema(required)]
    pub invited_by: Option<Uuid>,
    /// What became of their latest notification of this access. Null without one in the last 30 days.
    #[schema(required)]
    pub delivery: Option<Delivery>,
}

/// A client, with every tablo to which they have access.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct ClientAccount {
    pub user_id: Uuid,
    pub email: String,
    pub onboarded: bool,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_sign_in_at: Option<Timestamp>,
    pub tablos: Vec<ClientAccess>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct ClientAccess {
    pub tablo_id: String,
    pub tablo_name: String,
    pub role: String,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub access_ends_at: Option<AccessEnd>,
    #[schema(required)]
    pub invited_by: Option<Uuid>,
}

/// One change to a client's invite, access or mail.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    pub id: i64,
    pub r#type: EventType,
    /// Empty once the client is erased.
    pub email: String,
    /// The admin, or the client for `completed`. Null where no user acted.
    #[schema(required)]
    pub actor_id: Option<Uuid>,
    /// As it is now, like the name. Null once the account is gone.
    #[schema(required)]
    pub actor_email: Option<String>,
    #[schema(required)]
    pub actor_name: Option<String>,
    /// Whether the request came with the operator's token.
    pub via_operator: bool,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// Both are null except on `changed`, and on one that an earlier release wrote.
    #[schema(required)]
    pub before: Option<AccessTerms>,
    #[schema(required)]
    pub after: Option<AccessTerms>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct AccessTerms {
    pub role: String,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub access_ends_at: Option<AccessEnd>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EventType {
    Invited,
    Notified,
    Resent,
    Renewed,
    Cancelled,
    Completed,
    Removed,
    MailFailed,
    MailBounced,
    Changed,
    Reminded,
    AccessEnded,
    Promoted,
    Adopted,
}

impl EventType {
    /// The database lists only the types that it is asked for, so a later one cannot trip this version.
    pub const ALL: [Self; 14] = [
        Self::Invited,
        Self::Notified,
        Self::Resent,
        Self::Renewed,
        Self::Cancelled,
        Self::Completed,
        Self::Removed,
        Self::MailFailed,
        Self::MailBounced,
        Self::Changed,
        Self::Reminded,
        Self::AccessEnded,
        Self::Promoted,
        Self::Adopted,
    ];
}
