//! What a form needs to know before it is filled in.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::success::{SUCCESS, Success};
use crate::caller::Caller;
use crate::domain::{Password, PersonalMessage, TabloId};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::JsonBody;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InviteOptions {
    tablo_name: String,
    /// The first is the default.
    roles: Vec<String>,
    /// In characters.
    message_max_length: usize,
    /// The languages that mail can be in: the built-in ones, and those of `MAIL_TEMPLATES_DIR`.
    locales: Vec<String>,
    default_locale: String,
    /// As mail has it.
    app_name: String,
}

#[derive(Serialize, ToSchema)]
pub struct AppInfo {
    /// `APP_NAME`, or null where that is not set.
    #[schema(required)]
    name: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct PasswordCheck {
    password: String,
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
        locales: app.templates().locales().into_iter().map(str::to_owned).collect(),
        default_locale: app.templates().default_locale().to_owned(),
        app_name: app.templates().app_name().to_owned(),
    }))
}

/// Read the app's name
#[utoipa::path(get, path = "/api/v1/app", tag = "policy",
    responses((status = OK, description = "What pages call the app", body = AppInfo)))]
pub async fn app_info(State(app): State<App>) -> Json<AppInfo> {
    Json(AppInfo { name: app.templates().app_name.clone() })
}

/// Read the password policy
///
/// For a page that sets a password without a link, such as a reset.
#[utoipa::path(get, path = "/api/v1/password-policy", tag = "policy",
    responses((status = OK, description = "The policy", body = PasswordPolicy)))]
pub async fn password_policy(State(app): State<App>) -> Json<PasswordPolicy> {
    Json(PasswordPolicy { password_min_length: app.invites.config.passwords.min_length })
}

/// Check a password against the policy
///
/// It stores nothing. A page that resets a password thus refuses what a setup link would.
#[utoipa::path(post, path = "/api/v1/password-policy/check", tag = "policy", request_body = PasswordCheck,
    responses((status = OK, description = "guestpass has no objection, though Auth may", body = Success)))]
pub async fn check_password(
    State(app): State<App>,
    JsonBody(request): JsonBody<PasswordCheck>,
) -> ApiResult<Json<Success>> {
    Password::parse(request.password, app.invites.config.passwords)?;
    Ok(Json(SUCCESS))
}
