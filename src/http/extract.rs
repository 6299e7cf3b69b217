//! Extractors for bodies and paths whose rejections have the API's error shape and never repeat
//! what was sent, as that may be a password or a token.

use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::header::CONTENT_LENGTH;
use axum::http::request::Parts;
use futures_util::StreamExt;
use serde::de::DeserializeOwned;
use serde_json::Value;
use uuid::Uuid;

use super::error::{ApiError, ApiResult};
use super::middleware::shedding::Place;
use crate::domain::{SetupToken, TabloId};
use crate::error::{Code, Result};
use crate::platform;

pub const SMALL_BODY: usize = 16 * 1024;
pub const LARGE_BODY: usize = 256 * 1024;
const BODY_DEADLINE: Duration = Duration::from_secs(5);

/// A JSON object of at most `LIMIT` bytes, whatever its `Content-Type` says: `curl -d` gets that
/// wrong, and no cookie makes a cross-site form dangerous here.
pub struct JsonBody<T, const LIMIT: usize = SMALL_BODY>(pub T);

pub struct InviteId(pub i64);

pub struct UserId(pub Uuid);

impl<T: DeserializeOwned, S: Sync, const LIMIT: usize> FromRequest<S> for JsonBody<T, LIMIT> {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &S) -> ApiResult<Self> {
        Ok(Self(parse_json(&read_body(request, LIMIT).await?)?))
    }
}

pub async fn read_body(request: Request, limit: usize) -> Result<Vec<u8>> {
    let length =
        request.headers().get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    let (place, body) = (request.extensions().get::<Place>().cloned(), request.into_body());
    let too_large =
        || Code::PayloadTooLarge.because(format!("The request body is larger than {} KiB.", limit / 1024));
    if length.is_some_and(|length| length > limit as u64) {
        return Err(too_large());
    }
    let read = async {
        let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
        while let Some(chunk) = chunks.next().await {
            let chunk = chunk.map_err(|_| Code::InvalidRequest.because("The request body broke off."))?;
            if bytes.len() + chunk.len() > limit {
                return Err(too_large());
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    };
    let read = async {
        match place {
            Some(place) => place.await_body(limit, read).await,
            None => read.await,
        }
    };
    let read = platform::timeout(BODY_DEADLINE, read).await;
    read.unwrap_or_else(|_| Err(Code::InvalidRequest.because("The request body took too long to arrive.")))
}

pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let invalid = |message: String| Code::InvalidRequest.because(message);
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let value: Value = serde_json::from_slice(bytes)
        .map_err(|error| invalid(format!("The body is not valid JSON: {error}.")))?;
    if !value.is_object() {
        return Err(invalid("The body must be a JSON object.".into()));
    }
    from_json(value)
}

pub fn from_json<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let problem = error.inner().to_string();
        Code::InvalidRequest.because(match problem.rsplit_once(", expected ") {
            Some((_, "a sequence")) => format!("`{}` must be an array.", error.path()),
            Some((_, "a map")) => format!("`{}` must be an object.", error.path()),
            Some((_, expected)) => format!("`{}` must be {expected}.", error.path()),
            None => format!("The body has a {problem}."),
        })
    })
}

/// `None` for a segment that is not UTF-8.
pub(super) async fn segment(parts: &mut Parts, name: &str) -> Option<String> {
    let segments = RawPathParams::from_request_parts(parts, &()).await.ok()?;
    segments.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_owned())
}

impl<S: Sync> FromRequestParts<S> for TabloId {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self::parse(segment(parts, "tabloId").await.ok_or(Code::TabloNotFound)?)?)
    }
}

impl<S: Sync> FromRequestParts<S> for SetupToken {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self::parse(&segment(parts, "token").await.unwrap_or_default())?)
    }
}

impl<S: Sync> FromRequestParts<S> for InviteId {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        let id = segment(parts, "inviteId").await.and_then(|id| id.parse().ok());
        Ok(Self(id.ok_or_else(|| Code::InvalidRequest.because("The invite's id must be a whole number."))?))
    }
}

impl<S: Sync> FromRequestParts<S> for UserId {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        let id = segment(parts, "userId").await.and_then(|id| id.parse().ok());
        Ok(Self(id.ok_or_else(|| Code::InvalidRequest.because("The client's id must be a UUID."))?))
    }
}
