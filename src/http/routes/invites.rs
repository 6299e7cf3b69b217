//! An admin's routes for invites.

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::success::{SUCCESS, Success, always_true};
use crate::caller::Caller;
use crate::domain::{
    AccessEnd, Invite, InviteMode, Invitee, PersonalMessage, Roles, TTL_HOURS, TabloId, locale_tag,
};
use crate::error::{Code, Result};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::InviteId;
use crate::http::paging::Paging;
use crate::http::query::Search;
use crate::http::spelling::SpeltBody;
use crate::invites::{InviteOptions, Invited};

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InviteRequest {
    /// An address, or `Name <address>`.
    #[schema(example = "ann@example.com")]
    email: String,
    /// The person's name, for the mail and this tablo's lists. It wins over one in `email`.
    #[schema(max_length = 150)]
    name: Option<String>,
    /// The language of the mail and the pages. Unless given, that of the person's last invite. An unknown one falls
    /// back: `fr-CA` to `fr`, else to the default.
    locale: Option<String>,
    /// `INVITE_TTL_HOURS` unless given.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 720)]
    expires_in_hours: Option<serde_json::Number>,
    /// One of `CLIENT_ROLES`. Unless given, a client with access keeps theirs, and anyone else gets the first.
    role: Option<String>,
    /// Shown in the mail as the inviter's words.
    #[schema(max_length = 1000)]
    message: Option<String>,
    /// A time in the future. Unless given, a client with access keeps their end date.
    #[schema(format = DateTime)]
    access_ends_at: Option<String>,
}

/// What a single and a bulk request share, as it was sent.
pub struct RawOptions {
    pub locale: Option<String>,
    pub expires_in_hours: Option<serde_json::Number>,
    pub role: Option<String>,
    pub message: Option<String>,
    pub access_ends_at: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InviteResult {
    #[schema(schema_with = always_true)]
    success: bool,
    invite_mode: InviteMode,
    /// False when no new mail will leave, as within the cooldown.
    mailed: bool,
    /// Null with a notification, which has no link.
    #[schema(required)]
    invite: Option<Invite>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InvitePage {
    invites: Vec<Invite>,
    #[schema(required)]
    next_cursor: Option<String>,
}

/// Invite an address
///
/// Creates or reuses its client account, grants access and queues the mail.
#[utoipa::path(post, path = "/api/v1/client-invites/{tabloId}", tag = "admin", request_body = InviteRequest,
    responses((status = OK, description = "Access is granted and the mail is queued", body = InviteResult)))]
pub async fn invite(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    SpeltBody(request): SpeltBody<InviteRequest>,
) -> ApiResult<Json<InviteResult>> {
    let InviteRequest { email, name, locale, expires_in_hours, role, message, access_ends_at } = request;
    let options =
        RawOptions { locale, expires_in_hours, role, message, access_ends_at }.parse(app.roles())?;
    let invitee = Invitee::parse(&email, name.as_deref())?;
    Ok(Json(app.invites.invite(caller, &tablo, invitee, options).await?.into()))
}

/// List pending and expired invites, newest first
#[utoipa::path(get, path = "/api/v1/client-invites/{tabloId}/pending", tag = "admin", params(Paging, Search),
    responses((status = OK, description = "One page", body = InvitePage)))]
pub async fn list_pending(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    paging: Paging,
    Search { q }: Search,
) -> ApiResult<Json<InvitePage>> {
    let (after, limit) = (paging.after()?, paging.rows_to_fetch());
    let rows = app.database().list_pending(caller, &tablo, q.as_deref(), after, limit).await?;
    let (invites, next_cursor) = paging.cut(rows, |invite| invite.id);
    Ok(Json(InvitePage { invites, next_cursor }))
}

/// Cancel an invite
///
/// Ends the link, withdraws access to this tablo and stops unsent mail. Repeating it is no error.
#[utoipa::path(delete, path = "/api/v1/client-invites/{tabloId}/{inviteId}", tag = "admin",
    responses((status = OK, description = "The invite is cancelled", body = Success)))]
pub async fn cancel(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    InviteId(id): InviteId,
) -> ApiResult<Json<Success>> {
    app.database().cancel(caller, &tablo, id).await?;
    Ok(Json(SUCCESS))
}

/// Mail an invite again
///
/// A live invite is extended and keeps its link. An expired one is replaced, and so has a new id.
#[utoipa::path(post, path = "/api/v1/client-invites/{tabloId}/{inviteId}/resend", tag = "admin",
    responses((status = OK, description = "The current invite", body = InviteResult)))]
pub async fn resend(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    InviteId(id): InviteId,
) -> ApiResult<Json<InviteResult>> {
    Ok(Json(app.invites.resend(caller, &tablo, id).await?.into()))
}

impl RawOptions {
    pub fn parse(self, roles: &Roles) -> Result<InviteOptions> {
        Ok(InviteOptions {
            locale: self.locale.as_deref().and_then(locale_tag),
            ttl_hours: self.expires_in_hours.map(whole_hours).transpose()?,
            role: self.role.map(|name| roles.find(name)).transpose()?,
            access_ends_at: self
                .access_ends_at
                .map(|text| AccessEnd::parse(&text, Timestamp::now()))
                .transpose()?,
            message: PersonalMessage::parse(&self.message.unwrap_or_default())?,
        })
    }
}

fn whole_hours(number: serde_json::Number) -> Result<u32> {
    let hours = number.as_f64().filter(|hours| hours.fract() == 0.0).map(|hours| hours as u32);
    hours.filter(|hours| TTL_HOURS.contains(hours)).ok_or_else(|| {
        let (least, most) = TTL_HOURS.into_inner();
        Code::InvalidRequest
            .because(format!("`expiresInHours` must be a whole number from {least} to {most}."))
    })
}

impl From<Invited> for InviteResult {
    fn from(Invited { mode, mailed, invite, .. }: Invited) -> Self {
        Self { success: true, invite_mode: mode, mailed, invite }
    }
}
