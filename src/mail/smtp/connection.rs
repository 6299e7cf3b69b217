//! Hands mail to a server that has let us in.

use std::io;
use std::time::Duration;

use super::refusal::{Step, cause_of};
use super::wire::{Reply, Wire};
use crate::mail::send_error::{Cause, SendError};

/// For `RSET` and `QUIT`, on which no mail depends.
const COURTESY_WAIT: Duration = Duration::from_secs(1);
const CLOSING: u16 = 421;

pub struct Connection {
    wire: Wire,
    extensions: Extensions,
    timeout: Duration,
    has_been_used: bool,
    is_in_step: bool,
}

/// What the answer to `EHLO` offers, in upper case.
pub struct Extensions(Vec<String>);

pub struct Envelope {
    pub from: String,
    pub to: String,
    pub mail: Vec<u8>,
}

pub enum Failure {
    /// The connection had had its day and took nothing, so another may do at once.
    Spent(SendError),
    Other(SendError),
}

impl Extensions {
    pub fn new(reply: &Reply) -> Self {
        Self(reply.lines.iter().skip(1).map(|line| line.to_ascii_uppercase()).collect())
    }

    pub fn has(&self, keyword: &str) -> bool {
        self.0.iter().any(|line| line.split(' ').next() == Some(keyword))
    }

    pub fn has_login_by(&self, mechanism: &str) -> bool {
        let mut offers = self.0.iter().filter_map(|line| line.strip_prefix("AUTH"));
        offers.any(|offer| offer.split([' ', '=']).any(|offered| offered == mechanism))
    }
}

impl Connection {
    pub fn new(wire: Wire, extensions: Extensions, timeout: Duration) -> Self {
        Self { wire, extensions, timeout, has_been_used: false, is_in_step: true }
    }

    /// Whether the next reply is sure to be the answer to the next command.
    pub fn is_reusable(&self) -> bool {
        self.is_in_step && !self.wire.has_unread()
    }

    pub async fn send(&mut self, envelope: &Envelope) -> Result<(), Failure> {
        let mail_from = self.mail_from(envelope).map_err(Failure::Other)?;
        let is_old = std::mem::replace(&mut self.has_been_used, true);
        self.is_in_step = false;
        let Err((step, answer)) = self.transact(&mail_from, envelope).await else {
            self.is_in_step = true;
            return Ok(());
        };

        let (error, is_spent) = match answer {
            Ok(reply) => {
                let cause = cause_of(step, &reply, Some(&*envelope.to).filter(|_| step != Step::Sender));
                if reply.code >= 400 && reply.code != CLOSING && cause != Cause::Connections {
                    self.reset().await;
                }
                (cause.because(format!("the server answered {reply}")), cause == Cause::Connections)
            }
            Err(error) if step == Step::Content => (Cause::Mail.because(error), false),
            Err(error) => (Cause::Unclear.because(error), step == Step::Sender),
        };
        let error = SendError { is_after_recipient: step != Step::Sender, ..error };
        Err(if is_old && is_spent { Failure::Spent(error) } else { Failure::Other(error) })
    }

    /// Whether the server has said nothing since the last mail. It would only have said goodbye.
    pub fn is_quiet(&mut self) -> bool {
        self.wire.is_quiet()
    }

    pub async fn quit(mut self) {
        self.wire.command("QUIT", COURTESY_WAIT).await.ok();
    }

    /// Keeping the connection after a refusal spares the server another login.
    async fn reset(&mut self) {
        self.is_in_step = self.wire.command("RSET", COURTESY_WAIT).await.is_ok_and(|reply| reply.code == 250);
    }

    /// Fails with the step, and with the refusal or what came in place of an answer.
    async fn transact(
        &mut self,
        mail_from: &str,
        envelope: &Envelope,
    ) -> Result<(), (Step, io::Result<Reply>)> {
        let expect = |step, class, answer: io::Result<Reply>| match answer {
            Ok(reply) if reply.code / 100 == class => Ok(()),
            other => Err((step, other)),
        };
        let (wire, deadline) = (&mut self.wire, self.timeout / 2);
        expect(Step::Sender, 2, wire.command(mail_from, deadline).await)?;
        expect(Step::Recipient, 2, wire.command(&format!("RCPT TO:<{}>", envelope.to), deadline).await)?;
        expect(Step::Content, 3, wire.command("DATA", deadline).await)?;
        // The server may have the mail from here on, so giving up means a second copy.
        expect(Step::Content, 2, wire.data(&envelope.mail, self.timeout).await)
    }

    fn mail_from(&self, envelope: &Envelope) -> Result<String, SendError> {
        let mut command = format!("MAIL FROM:<{}>", envelope.from);
        for (is_needed, extension, parameter) in [
            (!envelope.from.is_ascii() || !envelope.to.is_ascii(), "SMTPUTF8", " SMTPUTF8"),
            (!envelope.mail.is_ascii(), "8BITMIME", " BODY=8BITMIME"),
        ] {
            if is_needed && !self.extensions.has(extension) {
                return Err(
                    Cause::Mail.because(format!("an address is not ASCII, and the server lacks {extension}"))
                );
            }
            command.extend(is_needed.then_some(parameter));
        }
        Ok(command)
    }
}
