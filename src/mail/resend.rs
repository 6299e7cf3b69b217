//! Sending through Resend.

use std::time::Duration;

use lettre::message::Mailbox;
use resend_rs::idempotent::Idempotent;
use resend_rs::types::{CreateEmailBaseOptions, Tag};
use resend_rs::{ConfigBuilder, Error};
use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::transport::{Message, SendError, no_answer};
use crate::supabase::describe;

/// The tag under which Resend's webhook hands our id back.
pub const MAIL_ID_TAG: &str = "guestpass_mail";

pub struct Resend {
    pub http: reqwest::Client,
    pub api_key: SecretString,
    pub base_url: Url,
    pub requests_per_second: u32,
    pub from: Mailbox,
    pub timeout: Duration,
}

impl Resend {
    pub async fn send(&self, Message { id, to, content }: Message) -> Result<String, SendError> {
        let mail = CreateEmailBaseOptions::new(self.from.to_string(), [to], content.subject)
            .with_text(&content.text)
            .with_html(&content.html)
            .with_tag(Tag::new(MAIL_ID_TAG, &id.to_string()))
            .with_idempotency_key(&format!("guestpass/{id}"));
        self.post(mail).await
    }

    /// A key that may only send can call nothing else, so this sends a mail to nobody. Resend
    /// looks at the key first, and a complaint about the mail means that the key is good.
    pub async fn probe(&self) -> Result<(), SendError> {
        match self.post(CreateEmailBaseOptions::new(self.from.to_string(), [""; 0], "").into()).await {
            Ok(_) | Err(SendError::Rejected(_) | SendError::Throttled(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    async fn post(&self, mail: Idempotent<CreateEmailBaseOptions>) -> Result<String, SendError> {
        // A client for each mail, over shared connections: the limiter inside one would hold us to
        // about a mail a second. The sender keeps the pace instead.
        let config = ConfigBuilder::new(self.api_key.expose_secret())
            .base_url(self.base_url.clone())
            .client(self.http.clone());
        let client = resend_rs::Resend::with_config(config.build());
        let sent = tokio::time::timeout(self.timeout, client.emails.send(mail)).await;
        Ok(sent.map_err(|_| no_answer(self.timeout))?.map_err(classify)?.id.to_string())
    }
}

fn classify(error: Error) -> SendError {
    match error {
        // resend-rs drops the body of a 429, so only the headers tell a rate limit from a quota: a
        // refusal with requests still remaining is not about the rate.
        Error::RateLimit { ratelimit_remaining, ratelimit_reset, .. } => {
            let reset = Duration::from_secs(ratelimit_reset.unwrap_or(1).clamp(1, 3600));
            match ratelimit_remaining {
                Some(0) => SendError::Throttled(reset),
                Some(_) => SendError::Exhausted(reset.max(Duration::from_secs(60))),
                None => SendError::Exhausted(reset.max(Duration::from_secs(2))),
            }
        }
        Error::Resend(answer) => {
            let text = format!(
                "Resend answered {} {:.60}: {:.300}",
                answer.status_code, answer.name, answer.message
            );
            let is_about_our_key = answer.message.to_lowercase().contains("api key");
            match (answer.status_code, answer.name.as_str()) {
                (400 | 422, _) if !is_about_our_key => SendError::Rejected(text),
                (409, "invalid_idempotent_request") => SendError::Rejected(text),
                _ => SendError::Transient(text),
            }
        }
        Error::Http(error) => SendError::Transient(describe(&error)),
        _ => SendError::Transient("Resend's answer could not be read".into()),
    }
}
