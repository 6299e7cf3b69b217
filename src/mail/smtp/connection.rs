//! Sends mail on a connection that is open and logged in.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use mail_send::smtp::message::Parameters;
use mail_send::{Error, SmtpClient};
use smtp_proto::{EXT_8BIT_MIME, EXT_SMTP_UTF8, Response};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite};

use super::refusal::{Step, cause_of};
use crate::mail::send_error::{Cause, SendError};

/// For `RSET` and `QUIT`, on which no mail depends.
const CLEANUP_TIMEOUT: Duration = Duration::from_secs(1);
const CLOSING: u16 = 421;

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Connection {
    client: SmtpClient<Box<dyn Stream>>,
    /// What the server offered in its answer to `EHLO`, as smtp-proto's `EXT_` bits.
    extensions: u32,
    /// For `DATA` and for the mail itself. Each command before them gets half.
    timeout: Duration,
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

impl Connection {
    pub fn new(stream: Box<dyn Stream>, extensions: u32, timeout: Duration) -> Self {
        let client = SmtpClient { stream, timeout };
        Self { client, extensions, timeout, is_reusable: true, is_expired: false, counted: None }
    }

    pub async fn send(&mut self, envelope: &Envelope) -> Result<(), SendError> {
        let parameters = self.parameters(envelope)?;
        let Err((step, error)) = self.transact(envelope, &parameters).await else { return Ok(()) };
        self.is_reusable = false;
        let cause = match &error {
            Error::UnexpectedReply(reply) => {
                let to = Some(&*envelope.to).filter(|_| step != Step::Sender);
                let cause = cause_of(step, &reply_text(reply), to);
                self.is_expired = cause == Cause::Connections;
                // Keeping the connection after a refusal spares the server another login.
                if reply.code >= 400 && reply.code != CLOSING && !self.is_expired {
                    self.client.timeout = CLEANUP_TIMEOUT;
                    self.is_reusable = self.client.rset().await.is_ok();
                }
                cause
            }
            _ if step == Step::Content => Cause::Mail,
            _ => {
                self.is_expired = step == Step::Sender;
                Cause::Unclear
            }
        };
        Err(SendError { is_after_recipient: step != Step::Sender, ..cause.because(explain(&error)) })
    }

    /// False once the server has closed an idle connection, or said that it will.
    pub fn is_alive(&mut self) -> bool {
        self.client.stream.read(&mut [0]).now_or_never().is_none()
    }

    pub async fn quit(mut self) {
        self.client.timeout = CLEANUP_TIMEOUT;
        self.client.quit().await.ok();
    }

    async fn transact(
        &mut self,
        envelope: &Envelope,
        parameters: &Parameters<'_>,
    ) -> Result<(), (Step, Error)> {
        let client = &mut self.client;
        client.timeout = self.timeout / 2;
        client.mail_from(&envelope.from, parameters).await.map_err(|error| (Step::Sender, error))?;
        client.rcpt_to(&envelope.to, &Parameters::new()).await.map_err(|error| (Step::Recipient, error))?;
        // The server may have the mail from here on, so giving up means a second copy.
        client.timeout = self.timeout;
        client.data(&envelope.mail).await.map(drop).map_err(|error| (Step::Content, error))
    }

    fn parameters(&self, envelope: &Envelope) -> Result<Parameters<'static>, SendError> {
        let mut parameters = Parameters::new();
        for (is_needed, extension, parameter) in [
            (!envelope.from.is_ascii() || !envelope.to.is_ascii(), EXT_SMTP_UTF8, "SMTPUTF8"),
            (!envelope.mail.is_ascii(), EXT_8BIT_MIME, "BODY=8BITMIME"),
        ] {
            if is_needed && self.extensions & extension == 0 {
                return Err(
                    Cause::Mail.because(format!("an address is not ASCII, and the server lacks {parameter}"))
                );
            } else if is_needed {
                parameters.add(parameter);
            }
        }
        Ok(parameters)
    }
}

/// The reply on one line, with its code and its enhanced code.
pub fn reply_text(Response { code, esc, message }: &Response<String>) -> String {
    let enhanced = if esc[0] == 0 { String::new() } else { format!("{}.{}.{} ", esc[0], esc[1], esc[2]) };
    format!("{code} {enhanced}{}", message.replace(char::is_control, " ").trim())
}

pub fn explain(error: &Error) -> String {
    match error {
        Error::UnexpectedReply(reply) => format!("the server answered {}", reply_text(reply)),
        Error::UnparseableReply => "the server closed the connection, or its answer is not SMTP".into(),
        Error::Timeout => "no answer in time".into(),
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn client(bytes: &str) -> SmtpClient<Cursor<Vec<u8>>> {
        SmtpClient { stream: Cursor::new(bytes.into()), timeout: CLEANUP_TIMEOUT }
    }

    #[tokio::test]
    async fn no_line_of_a_mail_ends_it() {
        let mut client = client("");
        client.write_message(b"A: b\r\n.a\r\n.\r\nb.\r\n.").await.unwrap();
        assert_eq!(client.stream.into_inner(), b"A: b\r\n..a\r\n..\r\nb.\r\n..\r\n.\r\n");
    }

    #[tokio::test]
    async fn a_reply_is_read_whole_and_anything_else_is_an_error() {
        let endless = "250-more\r\n".repeat(10_000) + "250 end\r\n";
        for (bytes, expected) in [
            ("250-a\r\n250 b\x1bc\r\n", Some("250 a b c")),
            ("550-5.1.10 a\r\n550 5.1.10 b\r\n", Some("550 5.1.10 a b")),
            ("250\r\n", Some("250 ")),
            ("250-a\r\n", None),
            ("250 cut short", None),
            ("2500 a\r\n", None),
            ("HTTP/1.1 200 OK\r\n", None),
            ("éé\r\n", None),
            (&endless, None),
        ] {
            let reply = client(bytes).read().await.ok().map(|reply| reply_text(&reply));
            assert_eq!(reply.as_deref(), expected, "{bytes:.40}");
        }
    }
}
