//! Opens a connection and logs in.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use secrecy::ExposeSecret;

use super::client::{Client, Tls};
use super::connection::{Connection, Extension, Failure};
use super::refusal::{Step, cause_of};
use crate::config::{ConfigError, SmtpConfig, SmtpLogin, SmtpServer};
use crate::mail::send_error::{AFTER_REFUSED_LOGIN, Cause, SendError};

pub struct Connector {
    /// For the socket and for the TLS handshake.
    pub connect_timeout: Duration,
    /// For `DATA` and for the mail itself. Each command before them gets half.
    pub timeout: Duration,
    pub server: SmtpServer,
    pub own_name: String,
    tls: Tls,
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
            timeout: config.timeout,
            own_name: own_name.unwrap_or_else(|| from_domain.to_owned()),
            tls: Tls::new(&server)?,
            server,
            has_sent_password_in_clear: AtomicBool::new(false),
        })
    }

    pub fn has_sent_password_in_clear(&self) -> bool {
        self.has_sent_password_in_clear.load(Ordering::Relaxed)
    }

    pub async fn connect(&self) -> Result<Connection, SendError> {
        let mut client = Client::open(self, &self.tls).await.map_err(|failure| match &failure {
            Failure::Reply(reply) => cause_of(Step::Opening, reply, None).because(&failure),
            Failure::NoReply(_) => Cause::Service.because(&failure),
        })?;
        if let Some(login) = &self.server.login {
            self.log_in(&mut client, login).await?;
        }
        Ok(Connection::new(client))
    }

    async fn log_in(&self, client: &mut Client, login: &SmtpLogin) -> Result<(), SendError> {
        // With one mechanism, a wrong password is tried once.
        let mechanism =
            [Extension::AuthPlain, Extension::AuthLogin].into_iter().find(|it| client.offers(*it));
        let mechanism = mechanism
            .ok_or_else(|| Cause::Service.because("the server offers neither AUTH PLAIN nor AUTH LOGIN"))?;
        self.has_sent_password_in_clear.fetch_or(!client.is_encrypted(), Ordering::Relaxed);
        let (user, password) = (login.user.expose_secret(), login.password.expose_secret());
        client.log_in(mechanism, user, password).await.map_err(|failure| match failure {
            Failure::Reply(reply) => {
                // Some servers quote what they were sent.
                let secrets = [
                    STANDARD.encode(format!("\0{user}\0{password}")),
                    STANDARD.encode(password),
                    password.into(),
                ];
                let text =
                    secrets.iter().fold(reply.clone(), |text, secret| text.replace(secret, "[password]"));
                cause_of(Step::Login, &reply, None)
                    .because(format!("the server answered the login with {text}"))
            }
            // Some servers answer a wrong password by closing the connection.
            Failure::NoReply(reason) => Cause::Account(AFTER_REFUSED_LOGIN).because(reason),
        })
    }
}
