//! The routes of a link. Its token is their only credential, except that accepting needs the member's too.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::success::{SUCCESS, Success, always_true};
use crate::caller::SignedIn;
use crate::domain::{AccessEnd, Password, PersonName, SetupToken};
use crate::error::{Code, Error};
use crate::http::app::App;
use crate::http::error::{ApiError, ApiResult};
use crate::http::extract::JsonBody;
use crate::supabase::{Claim, Link};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SetupDetails {
    email: String,
    /// To fill the form with: the person's own name, or else the one that the invite gave.
    #[schema(required)]
    name: Option<String>,
    tablo_id: String,
    tablo_name: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
    /// In characters. Auth's own policy applies as well.
    password_min_length: usize,
    /// True for a member's link, which sets no password: they sign in and accept it.
    has_account: bool,
    /// The inviter's name or else their address, as in the mail. Null once their account is gone.
    #[schema(required)]
    inviter_name: Option<String>,
    /// Null for access without end.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    access_ends_at: Option<AccessEnd>,
    /// The language of the mail. Null where neither an invite nor `DEFAULT_LOCALE` chose one.
    #[schema(required)]
    locale: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct SetupRequest {
    /// At most 72 bytes.
    password: String,
    /// Becomes the account's `user_metadata.full_name`. Blank or absent, that stays as it is.
    #[schema(max_length = 150)]
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SetupResult {
    #[schema(schema_with = always_true)]
    success: bool,
    email: String,
    tablo_id: String,
}

/// Check a link
///
/// Changes nothing, so mail scanners do no harm.
#[utoipa::path(get, path = "/api/v1/client-invites/setup/{token}", tag = "link",
    responses((status = OK, description = "The link works", body = SetupDetails)))]
pub async fn read_link(State(app): State<App>, token: SetupToken) -> ApiResult<Response> {
    let link = match app.invites.explain_link(&token).await? {
        Link::Live(link) => link,
        Link::Dead { code, sentence, mut link } => {
            let error = sentence.map_or(code.into(), |sentence| code.because(sentence));
            let error = Error { reasons: link.reason.take().map(|reason| vec![reason]), ..error };
            link.locale = app.templates().language(link.locale.as_deref());
            return Ok(ApiError::from(error).into_response_with(Some(link)));
        }
    };
    let details = SetupDetails {
        email: link.email,
        name: link.name,
        tablo_id: link.tablo_id,
        tablo_name: link.tablo_name,
        expires_at: link.expires_at,
        password_min_length: app.invites.config.passwords.min_length,
        has_account: link.has_account,
        inviter_name: link.inviter_name,
        access_ends_at: link.access_ends_at,
        locale: app.templates().language(link.locale.as_deref()),
    };
    Ok(Json(details).into_response())
}

/// Set the password
///
/// Works once. It makes no session: the client then signs in to Supabase Auth as usual.
#[utoipa::path(post, path = "/api/v1/client-invites/setup/{token}", tag = "link", request_body = SetupRequest,
    responses((status = OK, description = "The password is set", body = SetupResult)))]
pub async fn set_password(
    State(app): State<App>,
    token: SetupToken,
    JsonBody(request): JsonBody<SetupRequest>,
) -> ApiResult<Json<SetupResult>> {
    let password = match Password::parse(request.password, app.invites.config.passwords) {
        Ok(password) => password,
        Err(refusal) => {
            // Nobody should be asked for a better password for a link that can set none.
            let has_account = app.database().read_link(&token.hash()).await?.has_account;
            let sign_in = "This address has an account. Sign in with it to accept.";
            return Err(
                if has_account { Code::EmailBelongsToMember.because(sign_in) } else { refusal }.into()
            );
        }
    };
    let name = PersonName::parse(&request.name.unwrap_or_default())?;
    let Claim { email, tablo_id, .. } = app.invites.set_password(token, password, name).await?;
    Ok(Json(SetupResult { success: true, email, tablo_id }))
}

/// Accept a member's invite
///
/// Works once, with the access token of the invited member. Their access begins with it.
#[utoipa::path(post, path = "/api/v1/client-invites/setup/{token}/accept", tag = "link",
    responses((status = OK, description = "The member is a guest of the tablo", body = SetupResult)))]
pub async fn accept(
    State(app): State<App>,
    user: SignedIn,
    token: SetupToken,
) -> ApiResult<Json<SetupResult>> {
    let Claim { email, tablo_id, .. } = app.invites.accept(user.caller, &token).await?;
    Ok(Json(SetupResult { success: true, email, tablo_id }))
}

/// Ask for a new link with an expired one
///
/// It goes to the invited address, at most three times without an admin's action.
#[utoipa::path(post, path = "/api/v1/client-invites/setup/{token}/renew", tag = "link",
    responses((status = ACCEPTED, description = "A mail is on its way", body = Success)))]
pub async fn renew(State(app): State<App>, token: SetupToken) -> ApiResult<(StatusCode, Json<Success>)> {
    app.invites.renew(&token).await?;
    Ok((StatusCode::ACCEPTED, Json(SUCCESS)))
}
