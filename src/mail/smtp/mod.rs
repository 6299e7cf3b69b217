//! Sending through an SMTP server. lettre writes the mail, and the conversation is ours: only so are
//! the step of a refusal, each step's deadline and the buffer at STARTTLS in our hands.

mod connection;
mod dialer;
mod pool;
mod refusal;
mod wire;

use std::sync::Arc;
use std::time::Duration;

use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};

use self::connection::{Connection, Envelope, Failure};
use self::dialer::Dialer;
use self::pool::{Pool, Seat};
use super::message::Message;
use super::send_error::{Cause, SendError, within};
use crate::config::{ConfigError, SmtpConfig};
use crate::supabase::describe;

/// On as many connections, before a mail goes back to the outbox.
const MOST_TRIES: usize = 4;

pub struct Smtp {
    pub mails_per_second: Option<f64>,
    dialer: Dialer,
    pool: Arc<Pool>,
    from: Mailbox,
}

impl Smtp {
    pub fn new(config: &SmtpConfig, from: Mailbox, connect_timeout: Duration) -> Result<Self, ConfigError> {
        let dialer = Dialer::new(config, from.email.domain(), connect_timeout)?;
        Ok(Self { mails_per_second: config.mails_per_second, dialer, pool: Arc::default(), from })
    }

    pub async fn send(&self, message: Message) -> Result<(), SendError> {
        let envelope = self.envelope(message)?;
        for _ in 0..MOST_TRIES {
            let Some((seat, idle)) = self.pool.seat().await else { break };
            match self.send_from(seat, idle, &envelope).await {
                Ok(()) => return Ok(()),
                Err(Failure::Spent(error)) => tracing::debug!(%error, "trying another SMTP connection"),
                Err(Failure::Other(error)) => return Err(error),
            }
        }
        Err(Cause::Busy.because("no connection to the server came free"))
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        let opened = within(self.dialer.connect_timeout, async { Ok(self.dialer.open().await) }).await;
        opened.map_err(|error| Cause::Service.because(error))??.quit().await;
        Ok(())
    }

    pub fn most_connections(&self) -> usize {
        self.pool.most_connections()
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }

    async fn send_from(
        &self,
        mut seat: Seat<'_>,
        idle: Option<Connection>,
        envelope: &Envelope,
    ) -> Result<(), Failure> {
        let mut connection = match idle {
            Some(connection) => connection,
            None => match self.dialer.open().await {
                Ok(connection) => {
                    seat.opened();
                    connection
                }
                Err(error) => return Err(turned_away(seat, error)),
            },
        };
        match connection.send(envelope).await {
            Err(Failure::Other(error)) if error.cause == Cause::Connections => Err(turned_away(seat, error)),
            sent => {
                seat.give_back(connection);
                sent
            }
        }
    }

    fn envelope(
        &self,
        Message { id, to, reply_to, is_automatic, content }: Message,
    ) -> Result<Envelope, SendError> {
        let address = to.parse().map_err(|error| Cause::Recipient.because(describe(&error)))?;
        let mut builder = lettre::Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, address))
            // The same id on a retry lets mail programs fold the copies.
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .subject(content.subject);
        if let Some(reply_to) = reply_to {
            builder = builder.reply_to(reply_to);
        }
        if is_automatic {
            let name = HeaderName::new_from_ascii_str("Auto-Submitted");
            builder = builder.raw_header(HeaderValue::new(name, "auto-generated".to_owned()));
        }
        let mail = builder
            .multipart(MultiPart::alternative_plain_html(content.text, content.html))
            .map_err(|error| Cause::Mail.because(describe(&error)))?;
        Ok(Envelope { from: self.from.email.to_string(), to, mail: mail.formatted() })
    }
}

/// Whatever words a server finds for a new connection while it serves others of ours, it has enough.
fn turned_away(seat: Seat<'_>, error: SendError) -> Failure {
    if !matches!(error.cause, Cause::Account(_)) && seat.one_too_many() {
        return Failure::Spent(error);
    }
    seat.locked_out();
    Failure::Other(error)
}
