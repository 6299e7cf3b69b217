//! Sends mail on a connection that is open and logged in.

use std::sync::Arc;
use std::time::Duration;

use super::client::Client;
use super::refusal::{Step, cause_of};
use crate::mail::send_error::{Cause, SendError, within};

/// For `RSET` and `QUIT`, on which no mail depends.
const CLEANUP_TIMEOUT: Duration = Duration::from_secs(1);
const CLOSING: &str = "421";

pub struct Connection {
    client: Client,
    /// The next reply is sure to answer the next command.
    pub is_reusable: bool,
    /// The last send failed because of this connection, and the server did not take the mail.
    pub is_expired: bool,
    /// Makes the pool count this connection until it is dropped.
    pub counted: Option<Arc<()>>,
}

pub struct Envelope {
    pub from: String,
    pub to: String,
    pub mail: Vec<u8>,
}

/// What a server offers in its answer to `EHLO`.
#[derive(Clone, Copy)]
pub enum Extension {
    AuthPlain,
    AuthLogin,
    SmtpUtf8,
    EightBitMime,
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The reply on one line, with its code and its enhanced code.
    #[error("the server answered {0}")]
    Reply(String),
    #[error("{0}")]
    NoReply(String),
}

impl Connection {
    pub fn new(client: Client) -> Self {
        Self { client, is_reusable: true, is_expired: false, counted: None }
    }

    pub async fn send(&mut self, envelope: &Envelope) -> Result<(), SendError> {
        if let Some((_, parameter)) = envelope.needs().find(|(extension, _)| !self.client.offers(*extension))
        {
            return Err(
                Cause::Mail.because(format!("an address is not ASCII, and the server lacks {parameter}"))
            );
        }
        let Err((step, failure)) = self.client.send(envelope).await else { return Ok(()) };
        self.is_reusable = false;
        let cause = match &failure {
            Failure::Reply(reply) => {
                let to = Some(&*envelope.to).filter(|_| step != Step::Sender);
                let cause = cause_of(step, reply, to);
                self.is_expired = cause == Cause::Connections;
                // Keeping the connection after a refusal spares the server another login.
                if reply.starts_with(['4', '5']) && !reply.starts_with(CLOSING) && !self.is_expired {
                    self.is_reusable = within(CLEANUP_TIMEOUT, self.client.reset()).await == Ok(true);
                }
                cause
            }
            Failure::NoReply(_) if step == Step::Content => Cause::Mail,
            Failure::NoReply(_) => {
                self.is_expired = step == Step::Sender;
                Cause::Unclear
            }
        };
        Err(SendError { is_after_recipient: step != Step::Sender, ..cause.because(failure) })
    }

    /// False once the server has closed an idle connection, or said that it will.
    pub fn is_alive(&mut self) -> bool {
        self.client.is_alive()
    }

    pub async fn quit(self) {
        within(CLEANUP_TIMEOUT, self.client.quit()).await.ok();
    }
}

impl Envelope {
    /// The extensions that this mail needs, each with its parameter of `MAIL FROM`.
    pub fn needs(&self) -> impl Iterator<Item = (Extension, &'static str)> + use<> {
        let has_ascii_addresses = self.from.is_ascii() && self.to.is_ascii();
        let utf8 = (!has_ascii_addresses).then_some((Extension::SmtpUtf8, "SMTPUTF8"));
        utf8.into_iter().chain((!self.mail.is_ascii()).then_some((Extension::EightBitMime, "BODY=8BITMIME")))
    }
}
