//! Opens a connection: the socket, the greeting, TLS and the login.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mail_send::smtp::AssertReply;
use mail_send::{Credentials, Error, SmtpClient};
use rustls_platform_verifier::BuilderVerifierExt;
use secrecy::ExposeSecret;
use smtp_proto::response::parser::ResponseReceiver;
use smtp_proto::{AUTH_LOGIN, AUTH_PLAIN, EXT_START_TLS, EhloResponse};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::rustls::{self, ClientConfig};

use super::connection::{Connection, Stream, explain, reply_text};
use super::refusal::{Step, cause_of};
use crate::config::{ConfigError, SmtpConfig, SmtpLogin, SmtpServer, SmtpTls};
use crate::mail::send_error::{AFTER_REFUSED_LOGIN, Cause, SendError};

type Client = SmtpClient<Box<dyn Stream>>;

pub struct Connector {
    /// For the socket and for the TLS handshake.
    pub connect_timeout: Duration,
    server: SmtpServer,
    own_name: String,
    tls: Option<TlsConnector>,
    timeout: Duration,
    has_sent_password_in_clear: AtomicBool,
}

impl Connector {
    pub fn new(
        config: &SmtpConfig,
        from_domain: &str,
        connect_timeout: Duration,
    ) -> Result<Self, ConfigError> {
        let server = config.server.clone();
        let own_name = server.own_name.clone().or_else(|| idna::domain_to_ascii(from_domain).ok());
        Ok(Self {
            connect_timeout,
            own_name: own_name.unwrap_or_else(|| from_domain.to_owned()),
            tls: (server.tls != SmtpTls::Never).then(|| tls_connector(&server.host)).transpose()?,
            server,
            timeout: config.timeout,
            has_sent_password_in_clear: AtomicBool::new(false),
        })
    }

    pub fn has_sent_password_in_clear(&self) -> bool {
        self.has_sent_password_in_clear.load(Ordering::Relaxed)
    }

    pub async fn connect(&self) -> Result<Connection, SendError> {
        let (mut client, mut offers, is_encrypted) = self.open().await.map_err(|error| match &error {
            Error::UnexpectedReply(reply) => {
                cause_of(Step::Opening, &reply_text(reply), None).because(explain(&error))
            }
            _ => Cause::Service.because(explain(&error)),
        })?;
        if let Some(login) = &self.server.login {
            // With one mechanism, a wrong password is tried once.
            let mechanism = [AUTH_PLAIN, AUTH_LOGIN].into_iter().find(|it| offers.auth_mechanisms & it != 0);
            offers.auth_mechanisms = mechanism.ok_or_else(|| {
                Cause::Service.because("the server offers neither AUTH PLAIN nor AUTH LOGIN")
            })?;
            self.has_sent_password_in_clear.fetch_or(!is_encrypted, Ordering::Relaxed);
            log_in(&mut client, &offers, login).await?;
        }
        Ok(Connection::new(client.stream, offers.capabilities, self.timeout))
    }

    /// Gives the client, the server's answer to `EHLO`, and whether the connection has TLS.
    async fn open(&self) -> Result<(Client, EhloResponse<String>, bool), Error> {
        let SmtpServer { host, port, tls, .. } = &self.server;
        let socket = TcpStream::connect((&**host, *port));
        let socket = timeout(self.connect_timeout, socket).await.map_err(|_| Error::Timeout)??;
        // Otherwise the end of each mail waits for a delayed acknowledgement.
        socket.set_nodelay(true)?;
        if *tls == SmtpTls::FromTheStart {
            let mut client = self.encrypt(socket).await?;
            let offers = self.greet(&mut client).await?;
            return Ok((client, offers, true));
        }

        let mut client = SmtpClient { stream: socket, timeout: self.timeout / 2 };
        let offers = self.greet(&mut client).await?;
        match (tls, offers.capabilities & EXT_START_TLS != 0) {
            (SmtpTls::Required, false) => {
                Err(std::io::Error::other("the server does not offer STARTTLS").into())
            }
            (SmtpTls::Never, _) | (_, false) => {
                Ok((SmtpClient { stream: Box::new(client.stream), timeout: client.timeout }, offers, false))
            }
            (_, true) => {
                timeout(client.timeout, request_tls(&mut client)).await.map_err(|_| Error::Timeout)??;
                let mut client = self.encrypt(client.stream).await?;
                let offers = client.ehlo(&self.own_name).await?;
                Ok((client, offers, true))
            }
        }
    }

    async fn greet(&self, client: &mut SmtpClient<impl Stream>) -> Result<EhloResponse<String>, Error> {
        timeout(client.timeout, client.read())
            .await
            .map_err(|_| Error::Timeout)??
            .assert_positive_completion()?;
        client.ehlo(&self.own_name).await
    }

    async fn encrypt(&self, stream: TcpStream) -> Result<Client, Error> {
        let tls = self.tls.as_ref().ok_or(Error::MissingStartTls)?;
        let client =
            SmtpClient { stream, timeout: self.connect_timeout }.into_tls(tls, &self.server.host).await?;
        Ok(SmtpClient { stream: Box::new(client.stream), timeout: self.timeout / 2 })
    }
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

async fn log_in(
    client: &mut Client,
    offers: &EhloResponse<String>,
    login: &SmtpLogin,
) -> Result<(), SendError> {
    let (user, password) = (login.user.expose_secret(), login.password.expose_secret());
    match client.authenticate(Credentials::new(user, password), offers).await {
        Ok(_) => Ok(()),
        Err(Error::AuthenticationFailed(reply)) => {
            let reply = reply_text(&reply);
            // Some servers quote what they were sent.
            let secrets = [
                STANDARD.encode(format!("\0{user}\0{password}")),
                STANDARD.encode(password),
                password.into(),
            ];
            let text = secrets.iter().fold(reply.clone(), |text, secret| text.replace(secret, "[password]"));
            Err(cause_of(Step::Login, &reply, None)
                .because(format!("the server answered the login with {text}")))
        }
        // Some servers answer a wrong password by closing the connection.
        Err(error) => Err(Cause::Account(AFTER_REFUSED_LOGIN).because(explain(&error))),
    }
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
