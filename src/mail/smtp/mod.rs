//! Sending through an SMTP server. mail-builder writes the mail and mail-send speaks the protocol. This
//! module decides the deadlines, how many connections to open, and what a refusal means.

mod connection;
mod connector;
mod pool;
mod refusal;

use std::sync::Arc;
use std::time::Duration;

use mail_builder::MessageBuilder;
use mail_builder::headers::address::Address;
use mail_builder::headers::raw::Raw;

use self::connection::Envelope;
use self::connector::Connector;
use self::pool::Pool;
use super::message::Message;
use super::send_error::{Cause, SendError, within};
use crate::config::{ConfigError, Mailbox, SmtpConfig};

/// A mail is tried on this many connections before it goes back to the outbox.
const MAX_CONNECTION_TRIES: usize = 4;

pub struct Smtp {
    pub mails_per_second: Option<f64>,
    pub connector: Connector,
    pub pool: Arc<Pool>,
    from: Mailbox,
}

impl Smtp {
    pub fn new(config: &SmtpConfig, from: Mailbox, connect_timeout: Duration) -> Result<Self, ConfigError> {
        let connector = Connector::new(config, from.domain(), connect_timeout)?;
        Ok(Self { mails_per_second: config.mails_per_second, connector, pool: Arc::default(), from })
    }

    pub async fn send(&self, message: Message) -> Result<(), SendError> {
        let envelope = self.envelope(message)?;
        for _ in 0..MAX_CONNECTION_TRIES {
            let Some((mut permit, idle)) = self.pool.acquire().await else { break };
            let is_reused = idle.is_some();
            let connected = match idle {
                Some(connection) => Ok(connection),
                None => self.connector.connect().await.inspect(|_| permit.mark_open()),
            };
            let error = match connected {
                Err(error) => error,
                Ok(mut connection) => match connection.send(&envelope).await {
                    // The server closed an idle connection, or limits the mails on one.
                    Err(error) if is_reused && connection.is_expired => {
                        tracing::debug!(%error, "trying another SMTP connection");
                        continue;
                    }
                    Err(error) if error.cause == Cause::Connections => error,
                    sent => {
                        permit.release(connection);
                        return sent;
                    }
                },
            };
            // A server that refuses a connection while it serves others of ours has reached its limit.
            if matches!(error.cause, Cause::Account(_)) || !permit.lower_limit() {
                permit.fail_waiters();
                return Err(error);
            }
        }
        Err(Cause::Busy.because("no connection to the server came free"))
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        let connected = within(self.connector.connect_timeout, self.connector.connect()).await;
        connected.map_err(|error| Cause::Service.because(error))??.quit().await;
        Ok(())
    }

    fn envelope(&self, message: Message) -> Result<Envelope, SendError> {
        let to = Mailbox::new(None, &message.to);
        let to = to.ok_or_else(|| Cause::Recipient.because("the address is not valid"))?;
        let mut mail = MessageBuilder::new()
            // The same id on a retry lets mail programs show the copies as one.
            .message_id(format!("{}@{}", message.id, self.from.domain()))
            .subject(message.content.subject)
            .text_body(message.content.text)
            .html_body(message.content.html);
        let mailboxes =
            [("From", Some(&self.from)), ("To", Some(&to)), ("Reply-To", message.reply_to.as_ref())];
        for (header, mailbox) in mailboxes {
            mail = match mailbox {
                Some(Mailbox { name: Some(name), address }) if !name.is_ascii() => {
                    mail.header(header, Address::new_address(Some(&**name), &**address))
                }
                Some(mailbox) => mail.header(header, Raw::new(mailbox.to_string())),
                None => mail,
            };
        }
        if message.is_automatic {
            mail = mail.header("Auto-Submitted", Raw::new("auto-generated"));
        }
        let mail = mail.write_to_vec().map_err(|error| Cause::Mail.because(error))?;
        Ok(Envelope { from: self.from.address.clone(), to: message.to, mail })
    }
}
