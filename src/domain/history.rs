//! A tablo's clients, and what happened to them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

/// A client with access to a tablo.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Client {
    pub user_id: Uuid,
    pub email: String,
    /// Whether they have chosen a password.
    pub onboarded: bool,
}

/// One change to a client's invite, access or mail.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    pub id: i64,
    pub r#type: EventType,
    pub email: String,
    /// The admin, or the client for `completed`. Null for renewals and for news of a mail.
    #[schema(required)]
    pub actor_id: Option<Uuid>,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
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
}
