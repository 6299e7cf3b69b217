//! Resend and SMTP, behind one `send`.

use std::time::Duration;

use super::message::Message;
use super::resend::Resend;
use super::send_error::{Cause, SendError};
use super::smtp::Smtp;
use crate::config::{ConfigError, MailConfig, TransportConfig};
use crate::platform::Instant;
use crate::supabase::MailOutcome;

/// A little over a second, since requests that leave evenly do not arrive evenly.
const PROVIDERS_SECOND: Duration = Duration::from_millis(1050);

pub enum Transport {
    Resend(Box<Resend>),
    Smtp(Box<Smtp>),
}

impl Transport {
    pub fn new(config: &MailConfig, http: reqwest::Client, timeout: Duration) -> Result<Self, ConfigError> {
        let from = config.from.clone();
        Ok(match &config.transport {
            TransportConfig::Resend { api_key, base_url, requests_per_second, batch_size } => {
                Self::Resend(Box::new(Resend {
                    http,
                    api_key: api_key.clone(),
                    base_url: base_url.clone(),
                    requests_per_second: *requests_per_second,
                    batch_size: *batch_size,
                    from,
                    timeout,
                }))
            }
            TransportConfig::Smtp(smtp) => Self::Smtp(Box::new(Smtp::new(smtp, from, timeout)?)),
        })
    }

    /// The provider's id for the mail, if it gives one.
    pub async fn send(&self, message: Message) -> Result<Option<String>, SendError> {
        match self {
            Self::Resend(resend) => timed(resend.send(message)).await.map(Some),
            Self::Smtp(smtp) => timed(smtp.send(message)).await.map(|()| None),
        }
    }

    /// An outcome for each message, in order.
    pub async fn send_batch(
        &self,
        id: uuid::Uuid,
        messages: Vec<Message>,
    ) -> Result<Vec<MailOutcome>, SendError> {
        match self {
            Self::Resend(resend) => timed(resend.send_batch(id, messages)).await,
            Self::Smtp(_) => Err(Cause::Mail.because("SMTP has no batches")),
        }
    }

    /// The most mails in one request, or 0 where there are no batches.
    pub fn batch_size(&self) -> usize {
        match self {
            Self::Resend(resend) => resend.batch_size,
            Self::Smtp(_) => 0,
        }
    }

    /// For one flush in a function. Supabase ends an isolate after 2 s of CPU, and a request may flush twice.
    pub fn mails_within_cpu_limit(&self) -> usize {
        match self {
            Self::Resend(_) => 2000,
            Self::Smtp(_) => 100,
        }
    }

    /// Checks the connection and the credentials, without sending anything.
    pub async fn probe(&self) -> Result<(), SendError> {
        match self {
            Self::Resend(resend) => resend.probe().await,
            Self::Smtp(smtp) => smtp.probe().await,
        }
    }

    /// For `doctor`, which probes first so as not to wait minutes for a server's greeting.
    pub async fn send_test(&self, message: Message) -> Result<Option<String>, SendError> {
        if let Self::Smtp(smtp) = self {
            smtp.probe().await?;
        }
        self.send(message).await
    }

    /// Whether a login has gone to the SMTP server without TLS.
    pub fn has_sent_password_in_clear(&self) -> bool {
        matches!(self, Self::Smtp(smtp) if smtp.has_sent_password_in_clear())
    }

    /// The least time between the starts of two sends.
    pub fn min_gap(&self) -> Duration {
        match self {
            Self::Resend(resend) => PROVIDERS_SECOND / resend.requests_per_second,
            Self::Smtp(smtp) => {
                smtp.mails_per_second.map_or(Duration::ZERO, |rate| PROVIDERS_SECOND.div_f64(rate))
            }
        }
    }

    pub fn max_connections(&self) -> usize {
        match self {
            Self::Resend(_) => usize::MAX,
            Self::Smtp(smtp) => smtp.max_connections(),
        }
    }

    /// Closes the idle connections.
    pub async fn close(&self) {
        if let Self::Smtp(smtp) = self {
            smtp.close().await;
        }
    }
}

async fn timed<T>(send: impl Future<Output = Result<T, SendError>>) -> Result<T, SendError> {
    let started = Instant::now();
    let sent = send.await;
    let outcome = match sent.as_ref().map_err(|error| error.cause) {
        Ok(_) => "sent",
        Err(Cause::Busy) => return sent,
        Err(Cause::Recipient) => "rejected",
        Err(Cause::Mail | Cause::KeyConflict | Cause::Unclear | Cause::Service) => "failed",
        Err(Cause::Rate | Cause::RateUntil(_) | Cause::Connections | Cause::Account(_)) => "throttled",
    };
    metrics::histogram!("guestpass_mail_send_duration_seconds", "outcome" => outcome)
        .record(started.elapsed());
    sent
}
