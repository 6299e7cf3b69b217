//! Sending through an SMTP server.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp::PoolConfig;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use secrecy::{ExposeSecret, SecretString};

use super::pace::PARALLEL_SENDS;
use super::transport::{Message, SendError, no_answer};
use crate::config::ConfigError;
use crate::supabase::describe;

type Pool = AsyncSmtpTransport<Tokio1Executor>;

pub struct Smtp {
    url: SecretString,
    pool: Mutex<Pool>,
    from: Mailbox,
    timeout: Duration,
}

impl Smtp {
    pub fn new(url: SecretString, from: Mailbox, timeout: Duration) -> Result<Self, ConfigError> {
        let pool = new_pool(&url)
            .ok_or_else(|| ConfigError::one("SMTP_URL has a host, user or password that cannot be used"))?;
        Ok(Self { url, pool: Mutex::new(pool), from, timeout })
    }

    pub async fn send(&self, Message { id, to, content }: Message) -> Result<(), SendError> {
        let rejected = |error: &dyn std::error::Error| SendError::Rejected(describe(error));
        let mail = lettre::Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, to.parse().map_err(|error| rejected(&error))?))
            // The same id on a retry lets mail programs fold the copies.
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .subject(content.subject)
            .multipart(MultiPart::alternative_plain_html(content.text, content.html))
            .map_err(|error| rejected(&error))?;

        let pool = self.pool().clone();
        let Ok(sent) = tokio::time::timeout(self.timeout, pool.send(mail)).await else {
            // The abandoned connection goes back to its pool in mid-sentence, where the next mail
            // would take its late answer for its own.
            if let Some(fresh) = new_pool(&self.url) {
                *self.pool() = fresh;
            }
            return Err(no_answer(self.timeout));
        };
        sent.map(drop).map_err(|error| match error.status().map(u16::from) {
            // These are about our login, not about this mail.
            Some(530..=539) => SendError::Transient(describe(&error)),
            _ if error.is_permanent() => rejected(&error),
            _ => SendError::Transient(describe(&error)),
        })
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        let pool = self.pool().clone();
        match tokio::time::timeout(self.timeout, pool.test_connection()).await {
            Ok(Ok(true)) => Ok(()),
            Ok(Ok(false)) => Err(SendError::Transient("the server closed the connection".into())),
            Ok(Err(error)) => Err(SendError::Transient(describe(&error))),
            Err(_) => Err(no_answer(self.timeout)),
        }
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn new_pool(url: &SecretString) -> Option<Pool> {
    let size = PoolConfig::new().max_size(PARALLEL_SENDS as u32);
    Some(Pool::from_url(url.expose_secret()).ok()?.pool_config(size).build())
}
