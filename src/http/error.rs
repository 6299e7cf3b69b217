//! The one mapping from errors to responses.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::error::{Code, Error};
use crate::supabase::DeadLink;

pub type ApiResult<T> = Result<T, ApiError>;

/// A refusal. As a response it is `{"error": "<sentence>", "code": "<code>"}`.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ApiError(Error);

/// The shape of every error.
#[derive(Serialize, ToSchema)]
pub struct ErrorBody {
    /// A sentence that names the cause.
    error: String,
    code: Code,
    /// With `weak_password`: any of `length`, `blank`, `common`, `characters` and `pwned`. When a link is checked:
    /// `access_ended`, or `not_renewable` for an expired one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    reasons: Option<Vec<String>>,
    /// When a link is checked, with any refusal but `invite_not_found`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    link: Option<DeadLink>,
}

impl ApiError {
    /// The status of its response.
    pub fn status(&self) -> StatusCode {
        status(self.0.code)
    }
}

pub fn status(code: Code) -> StatusCode {
    use Code::*;
    match code {
        InvalidRequest | InvalidEmail => StatusCode::BAD_REQUEST,
        Unauthenticated | ClientNotAllowed | MfaRequired => StatusCode::UNAUTHORIZED,
        Forbidden | AccountDisabled | DomainNotAllowed => StatusCode::FORBIDDEN,
        TabloNotFound | InviteNotFound | ClientNotFound | NotFound => StatusCode::NOT_FOUND,
        MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
        EmailBelongsToMember | SetupInProgress | InviteNotPending | AdapterIncomplete | RefusedByHost => {
            StatusCode::CONFLICT
        }
        InviteExpired | InviteCancelled | InviteUsed => StatusCode::GONE,
        PayloadTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        WeakPassword | PasswordTooLong => StatusCode::UNPROCESSABLE_ENTITY,
        RateLimited => StatusCode::TOO_MANY_REQUESTS,
        UpstreamUnavailable => StatusCode::SERVICE_UNAVAILABLE,
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        self.into_response_with(None)
    }
}

impl ApiError {
    pub(super) fn into_response_with(self, link: Option<DeadLink>) -> Response {
        let status = self.status();
        let Error { code, message, retry_after, reasons } = self.0;
        let mut response = (status, Json(ErrorBody { error: message, code, reasons, link })).into_response();
        let must_wait = matches!(code, Code::RateLimited | Code::UpstreamUnavailable);
        if let Some(seconds) = retry_after.or(must_wait.then_some(1)) {
            response.headers_mut().insert(header::RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        // For the middleware and the request's log line.
        response.extensions_mut().insert(code);
        response
    }
}

#[doc(hidden)]
impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

#[doc(hidden)]
impl From<Code> for ApiError {
    fn from(code: Code) -> Self {
        Self(code.into())
    }
}
