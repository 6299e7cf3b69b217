//! Sending through an SMTP server. mail-builder writes the mail, and `client` speaks the protocol through a
//! library. The rest decides the deadlines, how many connections to open, and what a refusal means.

#[cfg_attr(not(target_family = "wasm"), path = "client/mail_send.rs")]
#[cfg_attr(target_family = "wasm", path = "client/nodemailer.rs")]
mod client;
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

pub struct Smtp {
    pub mails_per_second: Option<f64>,
    connector: Connector,
    pool: Arc<Pool>,
    from: Mailbox,
}

impl Smtp {
    pub fn new(config: &SmtpConfig, from: Mailbox, connect_timeout: Duration) -> Result<Self, ConfigError> {
        let connector = Connector::new(config, from.domain(), connect_timeout)?;
        Ok(Self { mails_per_second: config.mails_per_second, connector, pool: Arc::default(), from })
    }

    pub async fn send(&self, message: Message) -> Result<(), SendError> {
        self.pool.send(&self.connector, &self.envelope(message)?).await
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        let connected = within(self.connector.connect_timeout, self.connector.connect()).await;
        connected.map_err(|error| Cause::Service.because(error))??.quit().await;
        Ok(())
    }

    pub fn has_sent_password_in_clear(&self) -> bool {
        self.connector.has_sent_password_in_clear()
    }

    pub fn max_connections(&self) -> usize {
        self.pool.max_connections()
    }

    pub async fn close(&self) {
        self.pool.close_idle(Duration::ZERO).await;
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
