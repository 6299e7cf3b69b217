//! The two ways out, behind one `send`.

use std::time::{Duration, Instant};

use uuid::Uuid;

use super::resend::Resend;
use super::smtp::Smtp;
use super::templates::Rendered;
use crate::config::{ConfigError, MailConfig, TransportConfig};

pub enum Transport {
    Resend(Resend),
    Smtp(Smtp),
}

pub struct Message {
    /// The same on every retry.
    pub id: Uuid,
    pub to: String,
    pub content: Rendered,
}

#[derive(Debug, thiserror::Error)]
pub enum SendError {
    /// This mail will never be accepted.
    #[error("{0}")]
    Rejected(String),
    /// It may be later, if need be after the operator has mended a key or a domain.
    #[error("{0}")]
    Transient(String),
    /// Nothing should be sent for this long.
    #[error("the rate limit is reached")]
    Throttled(Duration),
    /// Nothing should be sent for this long at least, and for longer each time that it recurs.
    #[error("the provider takes no more mail for now; its quota is probably used up")]
    Exhausted(Duration),
}

impl Transport {
    pub fn new(config: &MailConfig, http: reqwest::Client, timeout: Duration) -> Result<Self, ConfigError> {
        let from = config.from.clone();
        Ok(match &config.transport {
            TransportConfig::Resend { api_key, base_url, requests_per_second } => Self::Resend(Resend {
                http,
                api_key: api_key.clone(),
                base_url: base_url.clone(),
                requests_per_second: *requests_per_second,
                from,
                timeout,
            }),
            TransportConfig::Smtp { url } => Self::Smtp(Smtp::new(url.clone(), from, timeout)?),
        })
    }

    /// The provider's id for the mail, if it gives one.
    pub async fn send(&self, message: Message) -> Result<Option<String>, SendError> {
        let started = Instant::now();
        let sent = match self {
            Self::Resend(resend) => resend.send(message).await.map(Some),
            Self::Smtp(smtp) => smtp.send(message).await.map(|()| None),
        };
        let outcome = match &sent {
            Ok(_) => "sent",
            Err(SendError::Rejected(_)) => "rejected",
            Err(SendError::Transient(_)) => "failed",
            Err(SendError::Throttled(_) | SendError::Exhausted(_)) => "throttled",
        };
        metrics::histogram!("guestpass_mail_send_duration_seconds", "outcome" => outcome)
            .record(started.elapsed());
        sent
    }

    /// Checks the connection and the credentials, without sending anything.
    pub async fn probe(&self) -> Result<(), SendError> {
        match self {
            Self::Resend(resend) => resend.probe().await,
            Self::Smtp(smtp) => smtp.probe().await,
        }
    }

    /// The least time between the starts of two sends.
    pub fn spacing(&self) -> Duration {
        match self {
            // The twentieth to spare absorbs jitter on the way.
            Self::Resend(resend) => Duration::from_millis(1050) / resend.requests_per_second,
            Self::Smtp(_) => Duration::ZERO,
        }
    }
}

pub fn no_answer(timeout: Duration) -> SendError {
    SendError::Transient(format!("no answer within {} ms", timeout.as_millis()))
}
