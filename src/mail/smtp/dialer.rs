//! Opens a connection: the socket, the greeting, TLS and the login.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls_platform_verifier::BuilderVerifierExt;
use secrecy::ExposeSecret;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::rustls::{self, ClientConfig};

use super::connection::{Connection, Extensions};
use super::refusal::{Step, cause_of};
use super::wire::{Reply, Wire};
use crate::config::{ConfigError, SmtpConfig, SmtpLogin, SmtpServer, SmtpTls};
use crate::mail::send_error::{AFTER_REFUSED_LOGIN, Cause, SendError, within};
use crate::supabase::describe;

pub struct Dialer {
    /// For the socket and the TLS handshake, which take no thought on the server's part.
    pub connect_timeout: Duration,
    server: SmtpServer,
    own_name: String,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    timeout: Duration,
}

impl Dialer {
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
            tls: (server.tls != SmtpTls::Never).then(|| tls_towards(&server.host)).transpose()?,
            server,
            timeout: config.timeout,
        })
    }

    pub async fn open(&self) -> Result<Connection, SendError> {
        let SmtpServer { host, port, tls, login, .. } = &self.server;
        let mut wire = within(self.connect_timeout, Wire::connect(host, *port)).await.map_err(unreachable)?;
        if *tls == SmtpTls::FromTheStart {
            wire = self.encrypt(wire).await?;
        }
        welcome(within(self.timeout / 2, wire.read_reply()).await)?;
        let mut extensions = self.greet(&mut wire).await?;

        if *tls == SmtpTls::Required && !extensions.has("STARTTLS") {
            return Err(Cause::Service.because("the server does not offer STARTTLS"));
        }
        if matches!(tls, SmtpTls::Required | SmtpTls::IfOffered) && extensions.has("STARTTLS") {
            welcome(wire.command("STARTTLS", self.timeout / 2).await)?;
            wire = self.encrypt(wire).await?;
            extensions = self.greet(&mut wire).await?;
        }
        if let Some(login) = login {
            self.log_in(&mut wire, &extensions, login).await?;
        }
        Ok(Connection::new(wire, extensions, self.timeout))
    }

    async fn greet(&self, wire: &mut Wire) -> Result<Extensions, SendError> {
        let answer = wire.command(&format!("EHLO {}", self.own_name), self.timeout / 2).await;
        Ok(Extensions::new(&welcome(answer)?))
    }

    async fn encrypt(&self, wire: Wire) -> Result<Wire, SendError> {
        let (tls, name) = self.tls.as_ref().expect("every form that encrypts has TLS set up");
        within(self.connect_timeout, wire.encrypt(tls, name.clone())).await.map_err(unreachable)
    }

    async fn log_in(
        &self,
        wire: &mut Wire,
        offered: &Extensions,
        login: &SmtpLogin,
    ) -> Result<(), SendError> {
        let (user, password) = (login.user.expose_secret(), login.password.expose_secret());
        let (both, password_alone) =
            (STANDARD.encode(format!("\0{user}\0{password}")), STANDARD.encode(password));
        let lines = if offered.has_login_by("PLAIN") {
            vec![format!("AUTH PLAIN {both}")]
        } else if offered.has_login_by("LOGIN") {
            vec!["AUTH LOGIN".to_owned(), STANDARD.encode(user), password_alone.clone()]
        } else {
            return Err(Cause::Service.because("the server offers neither AUTH PLAIN nor AUTH LOGIN"));
        };

        // Some servers answer a wrong password by hanging up.
        let refused = Cause::Account(AFTER_REFUSED_LOGIN);
        for line in lines {
            let reply =
                wire.command(&line, self.timeout / 2).await.map_err(|error| refused.because(error))?;
            match reply.code {
                200..300 => return Ok(()),
                334 => {}
                _ => {
                    // Others quote what they were sent.
                    let secrets = [&both, &password_alone, password];
                    let text =
                        secrets.iter().fold(reply.to_string(), |text, it| text.replace(it, "[password]"));
                    let cause = cause_of(Step::Login, &reply, None);
                    return Err(cause.because(format!("the server answered the login with {text}")));
                }
            }
        }
        Err(refused.because("the server asks for more than a user and a password"))
    }
}

fn welcome(answer: io::Result<Reply>) -> Result<Reply, SendError> {
    match answer.map_err(unreachable)? {
        reply if reply.code / 100 == 2 => Ok(reply),
        reply => Err(cause_of(Step::Opening, &reply, None).because(format!("the server answered {reply}"))),
    }
}

fn unreachable(error: io::Error) -> SendError {
    Cause::Service.because(describe(&error))
}

fn tls_towards(host: &str) -> Result<(TlsConnector, ServerName<'static>), ConfigError> {
    let name = ServerName::try_from(host.to_owned())
        .map_err(|_| ConfigError::one("SMTP_URL has a host that no certificate can name"))?;
    let config = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()))
        .with_safe_default_protocol_versions()
        .and_then(BuilderVerifierExt::with_platform_verifier)
        .map_err(|error| ConfigError::one(format!("SMTP_URL needs TLS, which cannot be set up: {error}")))?;
    Ok((Arc::new(config.with_no_client_auth()).into(), name))
}
