//! What a form needs to know before it is filled in.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::caller::Caller;
use crate::domain::{PersonalMessage, TabloId};
use crate::http::app::App;
use crate::http::error::ApiResult;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InviteOptions {
    tablo_name: String,
    /// The first is the default.
    roles: Vec<String>,
    /// In characters.
    message_max_length: usize,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct PasswordPolicy {
    /// In characters. Auth's own policy applies as well.
    password_min_length: usize,
}

/// Read what an invite may say
#[utoipa::path(get, path = "/api/v1/client-invites/{tabloId}/options", tag = "admin",
    responses((status = OK, description = "The tablo's name, and the choices", body = InviteOptions)))]
pub async fn invite_options(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
) -> ApiResult<Json<InviteOptions>> {
    Ok(Json(InviteOptions {
        tablo_name: app.database().tablo_name(caller, &tablo).await?,
        roles: app.roles().names().to_vec(),
        message_max_length: PersonalMessage::MAX_CHARS,
    }))
}

/// Read the password policy
///
/// For a page that sets a password without a link, such as a reset.
#[utoipa::path(get, path = "/api/v1/password-policy", tag = "policy",
    responses((status = OK, description = "The policy", body = PasswordPolicy)))]
pub async fn password_policy(State(app): State<App>) -> Json<PasswordPolicy> {
    Json(PasswordPolicy { password_min_length: app.invites.config.passwords.min_length })
}
