//! Sending through Resend.

use std::time::Duration;

use futures_util::TryFutureExt;
use resend_rs::idempotent::IdempotentTrait;
use resend_rs::types::{
    BatchValidation, CreateEmailBaseOptions, ErrorResponse, SendEmailBatchPermissiveResponse, Tag,
};
use resend_rs::{ConfigBuilder, Error};
use secrecy::{ExposeSecret, SecretString};
use url::Url;
use uuid::Uuid;

use super::message::Message;
use super::send_error::{AFTER_REFUSED_LOGIN, Cause, SendError, within};
use crate::config::Mailbox;
use crate::platform;
use crate::supabase::{MailOutcome, describe};

/// The tag under which Resend's webhook hands our id back.
pub const MAIL_ID_TAG: &str = "guestpass_mail";

pub struct Resend {
    pub http: reqwest::Client,
    pub api_key: SecretString,
    pub base_url: Url,
    pub requests_per_second: u32,
    pub batch_size: usize,
    pub from: Mailbox,
    pub timeout: Duration,
}

impl Resend {
    pub async fn send(&self, message: Message) -> Result<String, SendError> {
        let key = format!("guestpass/{}", message.id);
        let mail = self.mail(message).with_idempotency_key(&key);
        self.in_time(self.client().emails.send(mail)).await?.map(|sent| sent.id.to_string()).map_err(classify)
    }

    /// A mail that Resend refuses leaves the batch. Its refusal alone will say more, and decide whether it is final.
    pub async fn send_batch(&self, id: Uuid, messages: Vec<Message>) -> Result<Vec<MailOutcome>, SendError> {
        let mails: Vec<_> = messages.into_iter().map(|message| self.mail(message)).collect();
        let (count, client) = (mails.len(), self.client());
        let mails = mails.with_idempotency_key(&format!("guestpass/batch/{id}"));
        match self
            .in_time(client.batch.send_with_batch_validation(mails, BatchValidation::Permissive))
            .await?
        {
            Ok(answer) => outcomes(answer, count)
                .ok_or_else(|| Cause::Mail.because("Resend's answer does not fit the batch")),
            Err(Error::Resend(answer)) if is_about_the_mail(&answer) => {
                Ok(vec![MailOutcome::LeftBatch; count])
            }
            Err(error) => Err(classify(error)),
        }
    }

    /// A key that may only send can call nothing else, so this sends a mail to nobody. Resend
    /// looks at the key first, and a complaint about the mail means that the key is good.
    pub async fn probe(&self) -> Result<(), SendError> {
        let to_nobody = CreateEmailBaseOptions::new(self.from.to_string(), [""; 0], "");
        match self.in_time(self.client().emails.send(to_nobody)).await? {
            Ok(_) | Err(Error::RateLimit { ratelimit_remaining: Some(0), .. }) => Ok(()),
            Err(Error::Resend(answer)) if is_about_the_mail(&answer) => Ok(()),
            Err(error) => Err(classify(error)),
        }
    }

    fn mail(&self, Message { id, to, reply_to, is_automatic, content }: Message) -> CreateEmailBaseOptions {
        let mail = CreateEmailBaseOptions::new(self.from.to_string(), [to], content.subject)
            .with_text(&content.text)
            .with_html(&content.html)
            .with_tag(Tag::new(MAIL_ID_TAG, &id.to_string()));
        let mail = if is_automatic { mail.with_header("Auto-Submitted", "auto-generated") } else { mail };
        reply_to.into_iter().fold(mail, |mail, reply_to| mail.with_reply(&reply_to.to_string()))
    }

    /// One for each request, over shared connections: the limiter inside a client would hold us to
    /// about a request a second. The throttle keeps to the rate instead.
    fn client(&self) -> resend_rs::Resend {
        let config = ConfigBuilder::new(self.api_key.expose_secret())
            .base_url(self.base_url.clone())
            .client(self.http.clone());
        resend_rs::Resend::with_config(config.build())
    }

    fn in_time<T>(&self, answer: impl Future<Output = T>) -> impl Future<Output = Result<T, SendError>> {
        platform::sendable(within(self.timeout, answer)).map_err(|error| Cause::Mail.because(error))
    }
}

/// The answer lists the ids of the accepted mails in order, and the places of the others.
fn outcomes(answer: SendEmailBatchPermissiveResponse, count: usize) -> Option<Vec<MailOutcome>> {
    let is_refused =
        |place: usize| answer.errors.iter().any(|error| usize::try_from(error.index) == Ok(place));
    let mut ids = answer.data.iter().map(|sent| MailOutcome::Sent { provider_id: Some(sent.id.to_string()) });
    let all =
        (0..count).map(|place| if is_refused(place) { Some(MailOutcome::LeftBatch) } else { ids.next() });
    all.collect::<Option<_>>().filter(|_| ids.next().is_none())
}

fn classify(error: Error) -> SendError {
    let is_unsent = match &error {
        Error::RateLimit { .. } => true,
        Error::Resend(answer) if answer.status_code == 409 => cause_of(answer) == Cause::KeyConflict,
        Error::Resend(answer) => (400..500).contains(&answer.status_code) && answer.status_code != 408,
        Error::Http(error) => platform::is_connect_error(error),
        _ => false,
    };
    SendError { is_unsent, ..explain(error) }
}

fn explain(error: Error) -> SendError {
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
        Error::Http(error) if platform::is_connect_error(&error) => Cause::Service.because(describe(&error)),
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
        409 if answer.name == "invalid_idempotent_request" => Cause::KeyConflict,
        402..=405 => Cause::Service,
        _ => Cause::Mail,
    }
}

/// A malformed key gets the same status and name as a malformed mail.
fn is_about_the_mail(answer: &ErrorResponse) -> bool {
    matches!(answer.status_code, 400 | 422) && !answer.message.to_lowercase().contains("api key")
}
