//! The binary's SMTP client: mail-send, over tokio's sockets and rustls.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use mail_send::smtp::AssertReply;
use mail_send::smtp::message::Parameters;
use mail_send::{Credentials, Error, SmtpClient};
use rustls_platform_verifier::BuilderVerifierExt;
use smtp_proto::response::parser::ResponseReceiver;
use smtp_proto::{
    AUTH_LOGIN, AUTH_PLAIN, EXT_8BIT_MIME, EXT_SMTP_UTF8, EXT_START_TLS, EhloResponse, Response,
};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::rustls::{self, ClientConfig};

use super::connection::{Envelope, Extension, Failure};
use super::connector::Connector;
use super::refusal::Step;
use crate::config::{ConfigError, SmtpServer, SmtpTls};

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Client {
    smtp: SmtpClient<Box<dyn Stream>>,
    offers: EhloResponse<String>,
    is_encrypted: bool,
    timeout: Duration,
}

pub struct Tls(Option<TlsConnector>);

impl Client {
    /// The socket, the greeting and TLS.
    pub async fn open(connector: &Connector, tls: &Tls) -> Result<Self, Failure> {
        let Connector { server, own_name, .. } = connector;
        let opened =
            |smtp, offers, is_encrypted| Self { smtp, offers, is_encrypted, timeout: connector.timeout };
        let socket = TcpStream::connect((&*server.host, server.port));
        let socket = timeout(connector.connect_timeout, socket).await.map_err(|_| Error::Timeout)?;
        // Otherwise the end of each mail waits for a delayed acknowledgement.
        let socket =
            socket.and_then(|socket| socket.set_nodelay(true).map(|()| socket)).map_err(Error::from)?;
        if server.tls == SmtpTls::FromTheStart {
            let mut smtp = tls.encrypt(connector, socket).await?;
            let offers = greet(&mut smtp, own_name).await?;
            return Ok(opened(smtp, offers, true));
        }

        let mut smtp = SmtpClient { stream: socket, timeout: connector.timeout / 2 };
        let offers = greet(&mut smtp, own_name).await?;
        match (server.tls, offers.capabilities & EXT_START_TLS != 0) {
            (SmtpTls::Required, false) => Err(Failure::NoReply("the server does not offer STARTTLS".into())),
            (SmtpTls::Never, _) | (_, false) => {
                Ok(opened(SmtpClient { stream: Box::new(smtp.stream), timeout: smtp.timeout }, offers, false))
            }
            (_, true) => {
                timeout(smtp.timeout, request_tls(&mut smtp)).await.map_err(|_| Error::Timeout)??;
                let mut smtp = tls.encrypt(connector, smtp.stream).await?;
                let offers = smtp.ehlo(own_name).await?;
                Ok(opened(smtp, offers, true))
            }
        }
    }

    pub fn offers(&self, extension: Extension) -> bool {
        match extension {
            Extension::AuthPlain => self.offers.auth_mechanisms & AUTH_PLAIN != 0,
            Extension::AuthLogin => self.offers.auth_mechanisms & AUTH_LOGIN != 0,
            Extension::SmtpUtf8 => self.offers.capabilities & EXT_SMTP_UTF8 != 0,
            Extension::EightBitMime => self.offers.capabilities & EXT_8BIT_MIME != 0,
        }
    }

    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    pub async fn log_in(&mut self, mechanism: Extension, user: &str, password: &str) -> Result<(), Failure> {
        self.offers.auth_mechanisms =
            if matches!(mechanism, Extension::AuthPlain) { AUTH_PLAIN } else { AUTH_LOGIN };
        self.smtp.authenticate(Credentials::new(user, password), &self.offers).await?;
        Ok(())
    }

    pub async fn send(&mut self, envelope: &Envelope) -> Result<(), (Step, Failure)> {
        let (smtp, mut parameters) = (&mut self.smtp, Parameters::new());
        for (_, parameter) in envelope.needs() {
            parameters.add(parameter);
        }
        let at = |step| move |error: Error| (step, error.into());
        smtp.timeout = self.timeout / 2;
        smtp.mail_from(&envelope.from, &parameters).await.map_err(at(Step::Sender))?;
        smtp.rcpt_to(&envelope.to, &Parameters::new()).await.map_err(at(Step::Recipient))?;
        // The server may have the mail from here on, so giving up means a second copy.
        smtp.timeout = self.timeout;
        smtp.data(&envelope.mail).await.map(drop).map_err(at(Step::Content))
    }

    pub async fn reset(&mut self) -> bool {
        self.smtp.rset().await.is_ok()
    }

    pub fn is_alive(&mut self) -> bool {
        self.smtp.stream.read(&mut [0]).now_or_never().is_none()
    }

    pub async fn quit(self) {
        self.smtp.quit().await.ok();
    }
}

impl Tls {
    pub fn new(server: &SmtpServer) -> Result<Self, ConfigError> {
        (server.tls != SmtpTls::Never).then(|| tls_connector(&server.host)).transpose().map(Self)
    }

    async fn encrypt(
        &self,
        connector: &Connector,
        stream: TcpStream,
    ) -> Result<SmtpClient<Box<dyn Stream>>, Error> {
        let tls = self.0.as_ref().ok_or(Error::MissingStartTls)?;
        let plain = SmtpClient { stream, timeout: connector.connect_timeout };
        let encrypted = plain.into_tls(tls, &connector.server.host).await?;
        Ok(SmtpClient { stream: Box::new(encrypted.stream), timeout: connector.timeout / 2 })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::UnexpectedReply(reply) | Error::AuthenticationFailed(reply) => {
                Self::Reply(reply_text(&reply))
            }
            Error::UnparseableReply => {
                Self::NoReply("the server closed the connection, or its answer is not SMTP".into())
            }
            Error::Timeout => Self::NoReply("no answer in time".into()),
            other => Self::NoReply(other.to_string()),
        }
    }
}

async fn greet(smtp: &mut SmtpClient<impl Stream>, own_name: &str) -> Result<EhloResponse<String>, Error> {
    timeout(smtp.timeout, smtp.read()).await.map_err(|_| Error::Timeout)??.assert_positive_completion()?;
    smtp.ehlo(own_name).await
}

/// Anyone on the path can add replies after the answer to `STARTTLS`. mail-send would drop them in silence,
/// but a connection that has been tampered with should get no login and no mail.
async fn request_tls(client: &mut SmtpClient<TcpStream>) -> Result<(), Error> {
    client.stream.write_all(b"STARTTLS\r\n").await?;
    let mut arrived = [0; 1024];
    let length = client.stream.peek(&mut arrived).await?;
    client.read().await?.assert_positive_completion()?;
    let mut rest = arrived[..length].iter();
    if ResponseReceiver::default().parse(&mut rest).is_ok() && rest.len() > 0 {
        return Err(std::io::Error::other("more came in the clear after the answer to STARTTLS").into());
    }
    Ok(())
}

/// mail-send's own panics in a program that links two of rustls's providers, so this names one.
fn tls_connector(host: &str) -> Result<TlsConnector, ConfigError> {
    ServerName::try_from(host)
        .map_err(|_| ConfigError::one("SMTP_URL has a host that no certificate can name"))?;
    let config = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()))
        .with_safe_default_protocol_versions()
        .and_then(BuilderVerifierExt::with_platform_verifier)
        .map_err(|error| ConfigError::one(format!("SMTP_URL needs TLS, which cannot be set up: {error}")))?;
    Ok(Arc::new(config.with_no_client_auth()).into())
}

fn reply_text(Response { code, esc, message }: &Response<String>) -> String {
    let enhanced = if esc[0] == 0 { String::new() } else { format!("{}.{}.{} ", esc[0], esc[1], esc[2]) };
    format!("{code} {enhanced}{}", message.replace(char::is_control, " ").trim())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn client(bytes: &str) -> SmtpClient<Cursor<Vec<u8>>> {
        SmtpClient { stream: Cursor::new(bytes.into()), timeout: Duration::from_secs(1) }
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
