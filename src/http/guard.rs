//! Who is calling: the extractors, and the forward-auth route built on them.

use std::fmt;
use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRef, FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;
use uuid::Uuid;

use super::error::{ApiError, ApiResult};
use super::{App, operator};
use crate::caller::Caller;
use crate::config::{ConfigError, SupabaseConfig};
use crate::error::Code;
use crate::supabase::{MemberRow, Supabase};

/// The state that the [`Member`] extractor needs. Clones share their connections and signing keys.
#[derive(Clone)]
pub struct Guard {
    pub(super) supabase: Arc<Supabase>,
}

/// A signed-in user of the main app. As an extractor it answers 401 to clients, to anyone without
/// a valid access token and to a member who owes a second factor, and 503 when Supabase cannot say.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Member {
    /// The user's id in Supabase Auth.
    pub user_id: Uuid,
    /// Empty for a user who has only a phone number.
    pub email: String,
}

impl Guard {
    /// Makes no call to Supabase yet. The project must have guestpass's migrations.
    pub fn new(config: SupabaseConfig) -> Result<Self, ConfigError> {
        Ok(Self { supabase: Arc::new(Supabase::new(config)?) })
    }

    /// The member whose access token this is, for tokens that come in a cookie or a socket message.
    pub async fn member(&self, access_token: &str) -> Result<Member, ApiError> {
        let caller = self.supabase.user_tokens.verify(access_token).await?;
        let MemberRow { user_id, email } = self.supabase.database.member(caller).await?;
        Ok(Member { user_id, email })
    }
}

impl fmt::Debug for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guard").finish_non_exhaustive()
    }
}

impl<S: Sync> FromRequestParts<S> for Member
where
    Guard: FromRef<S>,
{
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        Guard::from_ref(state).member(bearer_token(&parts.headers)?).await
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(*parts.extensions.get().ok_or(Code::Unauthenticated)?)
    }
}

pub fn bearer_token(headers: &HeaderMap) -> ApiResult<&str> {
    let value = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    match value.and_then(|value| value.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim()),
        _ => Err(Code::Unauthenticated.because("The Authorization: Bearer header is missing.").into()),
    }
}

/// Takes the same time wherever the two differ: their digests are compared, and all of each.
pub fn is_secret(given: &str, secret: &SecretString) -> bool {
    let (given, secret) = (Sha256::digest(given), Sha256::digest(secret.expose_secret()));
    given.iter().zip(&secret).fold(0, |difference, (a, b)| difference | (a ^ b)) == 0
}

/// Verifies the token of an admin route. Bad input is refused before any SQL runs, so there the
/// database is asked afterwards, and a client gets 401 whatever they sent.
pub(super) async fn authenticate(
    State(app): State<App>,
    mut request: Request,
    next: Next,
) -> ApiResult<Response> {
    let token = bearer_token(request.headers())?.to_owned();
    let caller = if operator::is_operator(&app, &token) {
        operator::acting_user(request.headers())?
    } else {
        app.invites.supabase.user_tokens.verify(&token).await?
    };
    request.extensions_mut().insert(caller);

    let response = next.run(request).await;
    if let Some(Code::InvalidRequest | Code::InvalidEmail | Code::PayloadTooLarge) =
        response.extensions().get()
    {
        app.database().member(caller).await?;
    }
    Ok(response)
}

/// Tell whether the caller may use the main app
///
/// For nginx's `auth_request` and the like, which can pass the two headers on.
#[utoipa::path(get, path = "/api/v1/guard/main", tag = "guard",
    responses((status = OK, description = "The caller is a member", body = Member)))]
pub async fn main_app(member: Member) -> Response {
    let mut headers = HeaderMap::new();
    for (name, value) in [("x-user-id", &member.user_id.to_string()), ("x-user-email", &member.email)] {
        if let Ok(value) = HeaderValue::from_str(value) {
            headers.insert(name, value);
        }
    }
    (headers, Json(member)).into_response()
}
