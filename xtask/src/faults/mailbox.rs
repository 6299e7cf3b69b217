//! The mail servers of a run, and what has arrived in them.

use std::cell::RefCell;
use std::fmt;

use anyhow::{Context, Result};
use mailparse::MailHeaderMap;
use serde::Serialize;
use serde_json::Value;

use super::relay::Relay;
use crate::doubles::resend::{self, Resend};
use crate::doubles::smtp_sink::{RawMail, SmtpSink};

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Transport {
    Resend,
    Smtp,
}

/// One copy of a mail from guestpass.
#[derive(Clone, Serialize)]
pub struct Letter {
    /// The outbox row's, which travels as a tag or in the `Message-ID`.
    pub id: String,
    pub via: Transport,
    pub email: String,
    pub token: Option<String>,
    /// What Resend's webhook would say had it bounced.
    #[serde(skip)]
    pub bounce: Option<Value>,
}

pub struct Mailbox {
    resend: Resend,
    smtp: SmtpSink,
    /// Auth's forgot-password mail.
    pub from_auth: SmtpSink,
    relays: [Relay; 2],
    read: RefCell<[Vec<Letter>; 2]>,
}

impl Mailbox {
    pub async fn start() -> Result<Self> {
        let (resend, smtp) = (Resend::start().await?, SmtpSink::start().await?);
        let resend_port = url::Url::parse(&resend.url())?.port().context("the double has no port")?;
        let relays = [Relay::start(resend_port).await?, Relay::start(smtp.port()).await?];
        Ok(Self { resend, smtp, from_auth: SmtpSink::start().await?, relays, read: RefCell::default() })
    }

    pub fn relay(&self, transport: Transport) -> &Relay {
        &self.relays[transport as usize]
    }

    pub fn settings(&self, transport: Transport) -> Vec<(&'static str, String)> {
        let port = self.relay(transport).port;
        match transport {
            Transport::Resend => vec![
                ("RESEND_API_KEY", resend::API_KEY.into()),
                ("RESEND_BASE_URL", format!("http://127.0.0.1:{port}")),
                ("RESEND_WEBHOOK_SECRET", resend::WEBHOOK_SECRET.into()),
                ("RESEND_REQUESTS_PER_SECOND", "1000".into()),
            ],
            Transport::Smtp => vec![("SMTP_URL", format!("smtp://127.0.0.1:{port}"))],
        }
    }

    /// Oldest first within each transport.
    pub fn letters(&self, is_wanted: impl Fn(&Letter) -> bool) -> Vec<Letter> {
        let mut read = self.read.borrow_mut();
        let [by_resend, by_smtp] = &mut *read;
        if self.resend.accepted() > by_resend.len() {
            by_resend.extend(self.resend.mails().iter().skip(by_resend.len()).map(Letter::from_resend));
        }
        if self.smtp.accepted() > by_smtp.len() {
            by_smtp.extend(self.smtp.mails().iter().skip(by_smtp.len()).map(Letter::from_smtp));
        }
        read.iter().flatten().filter(|letter| is_wanted(letter)).cloned().collect()
    }

    pub fn tokens(&self, email: &str) -> Vec<String> {
        self.letters(|letter| letter.email == email).into_iter().filter_map(|letter| letter.token).collect()
    }

    /// From `/verify` on, out of the latest forgot-password mail to this address.
    pub fn recovery_path(&self, email: &str) -> Option<String> {
        let mail = self.from_auth.mails().into_iter().rfind(|mail| mail.to == [email])?;
        let text = bodies(&mail).replace("&amp;", "&");
        text[text.find("/verify?")?..].split(['"', '<', ' ', '\r', '\n']).next().map(str::to_owned)
    }
}

impl Letter {
    fn from_resend(mail: &resend::Mail) -> Self {
        Self {
            id: mail.json["tags"][0]["value"].as_str().unwrap_or_default().to_owned(),
            via: Transport::Resend,
            email: mail.to.join(","),
            token: mail.text.as_deref().and_then(token_in),
            bounce: Some(mail.event("email.bounced", "2026-01-01T00:00:00Z")),
        }
    }

    fn from_smtp(mail: &RawMail) -> Self {
        let headers = mailparse::parse_headers(&mail.data).map(|(headers, _)| headers).unwrap_or_default();
        let id = headers.get_first_value("Message-ID").unwrap_or_default();
        Self {
            id: id.split(['<', '@']).nth(1).unwrap_or_default().to_owned(),
            via: Transport::Smtp,
            email: mail.to.join(","),
            token: token_in(&bodies(mail)),
            bounce: None,
        }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Resend => "Resend",
            Self::Smtp => "SMTP",
        })
    }
}

fn bodies(mail: &RawMail) -> String {
    let parsed = mailparse::parse_mail(&mail.data);
    parsed.iter().flat_map(|mail| mail.parts()).filter_map(|part| part.get_body().ok()).collect()
}

fn token_in(text: &str) -> Option<String> {
    let (_, rest) = text.split_once("/set-password?token=")?;
    Some(rest.chars().take_while(char::is_ascii_alphanumeric).collect())
}
