//! Who is calling: the extractors, and the bearer token.

use std::fmt;
use std::sync::Arc;

use axum::extract::{FromRef, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;
use uuid::Uuid;

use super::error::{ApiError, ApiResult};
use super::extract::segment;
use crate::caller::{Caller, SignedIn};
use crate::config::{ConfigError, SupabaseConfig};
use crate::domain::TabloId;
use crate::error::Code;
use crate::supabase::{MemberRow, Supabase};

/// The state that the [`Member`] and [`TabloUser`] extractors need. Clones share their connections and signing keys.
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
    /// Whether they also have access to somebody else's tablo as a guest. JSON has it only when true.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_guest: bool,
}

/// Someone who has access to one tablo. As an extractor it reads the tablo's id from the path parameter
/// `tabloId`, and answers 403 to anyone else and for a missing tablo, and 401 without a valid access token.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct TabloUser {
    /// The user's id in Supabase Auth.
    pub user_id: Uuid,
    /// Empty for a user who has only a phone number.
    pub email: String,
    /// What they are to the tablo.
    pub kind: UserKind,
    /// A guest's role. Null for anyone else.
    #[schema(required)]
    pub role: Option<String>,
}

/// What a user is to a tablo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum UserKind {
    /// A member who may invite people to it.
    Admin,
    /// A member to whom the host adapter gives any other access.
    Member,
    /// A client of it, or a member who has accepted an invite to it.
    Guest,
}

impl Guard {
    /// Makes no call to Supabase yet. The project must have guestpass's migrations.
    pub fn new(config: SupabaseConfig) -> Result<Self, ConfigError> {
        Ok(Self { supabase: Arc::new(Supabase::new(config)?) })
    }

    /// The member whose access token this is, for tokens that come in a cookie or a socket message.
    pub async fn member(&self, access_token: &str) -> Result<Member, ApiError> {
        let caller = self.supabase.user_tokens.verify(access_token).await?;
        let MemberRow { user_id, email, is_guest } = self.supabase.database.member(caller).await?;
        Ok(Member { user_id, email, is_guest })
    }

    /// The user whose access token this is, if they have access to that tablo.
    pub async fn tablo_user(&self, access_token: &str, tablo_id: &str) -> Result<TabloUser, ApiError> {
        self.user_of(access_token, Some(tablo_id.to_owned())).await
    }

    async fn user_of(&self, access_token: &str, tablo_id: Option<String>) -> ApiResult<TabloUser> {
        let user = self.supabase.user_tokens.verify_any(access_token).await?;
        let tablo = tablo_id.and_then(|id| TabloId::parse(id).ok());
        let tablo = tablo.ok_or_else(|| Code::Forbidden.because("The request names no tablo."))?;
        Ok(self.supabase.database.tablo_user(user, &tablo).await?)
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

impl<S: Sync> FromRequestParts<S> for TabloUser
where
    Guard: FromRef<S>,
{
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let tablo_id = segment(parts, "tabloId").await;
        Guard::from_ref(state).user_of(bearer_token(&parts.headers)?, tablo_id).await
    }
}

impl<S: Sync> FromRequestParts<S> for SignedIn
where
    Guard: FromRef<S>,
{
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        Ok(Guard::from_ref(state).supabase.user_tokens.verify_any(bearer_token(&parts.headers)?).await?)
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
