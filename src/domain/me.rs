//! A signed-in user, as their own portal sees them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::AccessEnd;

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Me {
    user_id: Uuid,
    email: String,
    #[schema(inline)]
    kind: AccountKind,
    /// The language of their mail. Null where neither an invite nor `DEFAULT_LOCALE` chose one.
    #[schema(required)]
    pub locale: Option<String>,
    /// Whether they are a guest of any tablo now. Always true of a client if the adapter lacks `client_tablos`.
    has_access: bool,
    /// Whether they are a member with an invite that they can still accept.
    has_pending_invite: bool,
    /// Of `tabloId`.
    is_admin: bool,
    /// Their access to `tabloId` as a guest.
    #[schema(required)]
    access: Option<OwnAccess>,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum AccountKind {
    Client,
    Member,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct OwnAccess {
    role: String,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    ends_at: Option<AccessEnd>,
}
