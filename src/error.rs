//! Every way in which a request can fail. `http::error` gives each its status.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A stable code for programs, and a sentence for people. It never holds a secret.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: Code,
    pub message: String,
    pub retry_after: Option<u32>,
    /// Why a password is weak.
    pub reasons: Option<Vec<String>>,
}

/// Why a request failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    InvalidRequest,
    InvalidEmail,
    Unauthenticated,
    ClientNotAllowed,
    MfaRequired,
    Forbidden,
    AccountDisabled,
    DomainNotAllowed,
    TabloNotFound,
    InviteNotFound,
    ClientNotFound,
    NotFound,
    MethodNotAllowed,
    EmailBelongsToMember,
    SetupInProgress,
    InviteNotPending,
    AdapterIncomplete,
    RefusedByHost,
    InviteExpired,
    InviteCancelled,
    InviteUsed,
    PayloadTooLarge,
    WeakPassword,
    PasswordTooLong,
    RateLimited,
    UpstreamUnavailable,
}

impl Code {
    /// The error with a sentence that is more exact than the code's own.
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into(), retry_after: None, reasons: None }
    }

    fn sentence(self) -> &'static str {
        match self {
            Self::InvalidRequest => "The request is not valid.",
            Self::InvalidEmail => "That is not an address that can be invited.",
            Self::Unauthenticated => "A valid Supabase access token of a signed-in user is required.",
            Self::ClientNotAllowed => "Client accounts can use the client portal only.",
            Self::MfaRequired => "This account must sign in with a second factor as well.",
            Self::Forbidden => "Only its owner and admins can do that.",
            Self::AccountDisabled => "The account for this address is banned, or is being erased.",
            Self::DomainNotAllowed => "Addresses at that domain cannot be invited.",
            Self::TabloNotFound => "What you asked for does not exist, or is not shared with you.",
            Self::InviteNotFound => "There is no such invite.",
            Self::ClientNotFound => "There is no such client.",
            Self::NotFound => "There is no such route.",
            Self::MethodNotAllowed => "This route does not take that method.",
            Self::EmailBelongsToMember => {
                "That address belongs to a member, who cannot be invited as a client."
            }
            Self::SetupInProgress => "A password is being set for this account right now. Try again shortly.",
            Self::InviteNotPending => "This invite has already been used, replaced or cancelled.",
            Self::AdapterIncomplete => "The host adapter lacks a function that this needs.",
            Self::RefusedByHost => "The app does not allow this invite.",
            Self::InviteExpired => "This link has expired.",
            Self::InviteCancelled => "This invite was cancelled.",
            Self::InviteUsed => "This account already has a password. Sign in with it.",
            Self::PayloadTooLarge => "The request body is too large.",
            Self::WeakPassword => "The password is too weak.",
            Self::PasswordTooLong => "The password is longer than 72 bytes.",
            Self::RateLimited => "The hourly limit of invites, or of mails to this address, is reached.",
            Self::UpstreamUnavailable => "Supabase is not answering as it should. Try again shortly.",
        }
    }
}

/// As in a response.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Error {
    pub fn retry_after(mut self, seconds: Option<u32>) -> Self {
        self.retry_after = seconds;
        self
    }

    pub fn weak_password(message: impl Into<String>, reasons: Vec<String>) -> Self {
        Self { reasons: Some(reasons), ..Code::WeakPassword.because(message) }
    }
}

impl From<Code> for Error {
    fn from(code: Code) -> Self {
        code.because(code.sentence())
    }
}
