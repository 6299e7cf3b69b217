//! Sending through Resend.

use std::time::Duration;

use lettre::message::Mailbox;
use resend_rs::idempotent::Idempotent;
use resend_rs::types::{CreateEmailBaseOptions, ErrorResponse, Tag};
use resend_rs::{ConfigBuilder, Error};
use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::message::Message;
use super::send_error::{AFTER_REFUSED_LOGIN, Cause, SendError, within};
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
    pub async fn send(&self, Message { id, to, reply_to, content }: Message) -> Result<String, SendError> {
        let mut mail = CreateEmailBaseOptions::new(self.from.to_string(), [to], content.subject)
            .with_text(&content.text)
            .with_html(&content.html)
            .with_tag(Tag::new(MAIL_ID_TAG, &id.to_string()));
        if let Some(reply_to) = reply_to {
            mail = mail.with_reply(&reply_to.to_string());
        }
        let answer = self.post(mail.with_idempotency_key(&format!("guestpass/{id}"))).await?;
        answer.map_err(classify)
    }

    /// A key that may only send can call nothing else, so this sends a mail to nobody. Resend
    /// looks at the key first, and a complaint about the mail means that the key is good.
    pub async fn probe(&self) -> Result<(), SendError> {
        match self.post(CreateEmailBaseOptions::new(self.from.to_string(), [""; 0], "").into()).await? {
            Ok(_) | Err(Error::RateLimit { ratelimit_remaining: Some(0), .. }) => Ok(()),
            Err(Error::Resend(answer)) if is_about_the_mail(&answer) => Ok(()),
            Err(error) => Err(classify(error)),
        }
    }

    /// Resend's answer, if it comes in time.
    async fn post(
        &self,
        mail: Idempotent<CreateEmailBaseOptions>,
    ) -> Result<Result<String, Error>, SendError> {
        // A client for each mail, over shared connections: the limiter inside one would hold us to
        // about a mail a second. The sender keeps the pace instead.
        let config = ConfigBuilder::new(self.api_key.expose_secret())
            .base_url(self.base_url.clone())
            .client(self.http.clone());
        let client = resend_rs::Resend::with_config(config.build());
        let answer = within(self.timeout, async { Ok(client.emails.send(mail).await) }).await;
        Ok(answer.map_err(|error| Cause::Mail.because(error))?.map(|sent| sent.id.to_string()))
    }
}

fn classify(error: Error) -> SendError {
    match error {
        // resend-rs drops the body of a 429, so only the headers tell a rate limit from a quota: a
        // refusal with requests still remaining is not about the rate.
        Error::RateLimit { ratelimit_remaining, ratelimit_reset, .. } => {
            let reset = Duration::from_secs(ratelimit_reset.unwrap_or(1).clamp(1, 3600));
            let least = match ratelimit_remaining {
                Some(0) => return Cause::RateUntil(reset).because("the rate limit is reached"),
                Some(_) => Duration::from_secs(60),
                None => Duration::from_secs(2),
            };
            Cause::Account(reset.max(least))
                .because("the provider takes no more mail for now; its quota is probably used up")
        }
        Error::Resend(answer) => cause_of(&answer).because(format!(
            "Resend answered {} {:.60}: {:.300}",
            answer.status_code, answer.name, answer.message
        )),
        Error::Http(error) if error.is_connect() => Cause::Service.because(describe(&error)),
        Error::Http(error) => Cause::Mail.because(describe(&error)),
        _ => Cause::Mail.because("Resend's answer could not be read"),
    }
}

fn cause_of(answer: &ErrorResponse) -> Cause {
    let message = answer.message.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| message.contains(word));
    match answer.status_code {
        400 | 422 if !is_about_the_mail(answer) => Cause::Account(AFTER_REFUSED_LOGIN),
        400 | 422 if says(&["`to`"]) => Cause::Recipient,
        400 | 422 if says(&["`from`", "verif"]) || answer.name == "invalid_from_address" => Cause::Service,
        // Another field, in the backticks that Resend puts round their names.
        400 | 422 if says(&["`", "reply"]) => Cause::Mail,
        // With no field named, the parameter is the one that a user typed: the address.
        400 | 422 if says(&["recipient"]) || answer.name == "invalid_parameter" => Cause::Recipient,
        401 => Cause::Account(AFTER_REFUSED_LOGIN),
        402..=405 => Cause::Service,
        _ => Cause::Mail,
    }
}

/// A malformed key gets the same status and name as a malformed mail.
fn is_about_the_mail(answer: &ErrorResponse) -> bool {
    matches!(answer.status_code, 400 | 422) && !answer.message.to_lowercase().contains("api key")
}
