//! Takes the place of `smtp` in the WebAssembly module, which has no sockets. It cannot be constructed.

use std::convert::Infallible;
use std::time::Duration;

use super::message::Message;
use super::send_error::SendError;
use crate::config::{ConfigError, Mailbox, SmtpConfig};
use crate::platform::NEEDS_BINARY;

pub struct Smtp {
    pub mails_per_second: Option<f64>,
    never: Infallible,
}

impl Smtp {
    pub fn new(_: &SmtpConfig, _: Mailbox, _: Duration) -> Result<Self, ConfigError> {
        Err(ConfigError::one(format!("SMTP_URL {NEEDS_BINARY}. Here, set RESEND_API_KEY in its place")))
    }

    pub async fn send(&self, _: Message) -> Result<(), SendError> {
        match self.never {}
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        match self.never {}
    }

    pub fn has_sent_password_in_clear(&self) -> bool {
        match self.never {}
    }

    pub fn max_connections(&self) -> usize {
        match self.never {}
    }

    pub async fn close(&self) {}
}
