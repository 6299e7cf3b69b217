//! The npm package's SMTP client: Nodemailer, through `SmtpSession` of `web/packages/guestpass/src/smtp.ts`.

use js_sys::Promise;
use send_wrapper::SendWrapper;
use serde_json::json;
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};
use wasm_bindgen_futures::JsFuture;

use super::connection::{Envelope, Extension, Failure};
use super::connector::Connector;
use super::refusal::Step;
use crate::config::{ConfigError, SmtpServer, SmtpTls};
use crate::platform::sendable;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host, js_name = newSmtpSession)]
    fn new_session() -> Promise;

    type Session;
    #[wasm_bindgen(method)]
    fn open(this: &Session, server: &str) -> Promise;
    #[wasm_bindgen(method)]
    fn offers(this: &Session, extension: &str) -> bool;
    #[wasm_bindgen(method, js_name = isEncrypted)]
    fn is_encrypted(this: &Session) -> bool;
    #[wasm_bindgen(method, js_name = logIn)]
    fn log_in(this: &Session, method: &str, user: &str, password: &str) -> Promise;
    #[wasm_bindgen(method)]
    fn send(this: &Session, from: &str, to: &str, mail: Vec<u8>, is_eight_bit: bool) -> Promise;
    #[wasm_bindgen(method, js_name = acceptedCommands)]
    fn accepted_commands(this: &Session) -> u32;
    #[wasm_bindgen(method)]
    fn reset(this: &Session) -> Promise;
    #[wasm_bindgen(method, js_name = isAlive)]
    fn is_alive(this: &Session) -> bool;
    #[wasm_bindgen(method)]
    fn quit(this: &Session) -> Promise;
    #[wasm_bindgen(method)]
    fn close(this: &Session);

    type SessionError;
    #[wasm_bindgen(method, getter)]
    fn message(this: &SessionError) -> String;
    #[wasm_bindgen(method, getter)]
    fn response(this: &SessionError) -> Option<String>;
}

pub struct Client(SendWrapper<Session>);

/// The host has the certificates, so there is nothing to prepare.
pub struct Tls;

impl Client {
    /// The socket, the greeting and TLS.
    pub async fn open(connector: &Connector, _: &Tls) -> Result<Self, Failure> {
        let SmtpServer { host, port, tls, .. } = &connector.server;
        let server = json!({
            "host": host,
            "port": port,
            "name": connector.own_name,
            "secure": *tls == SmtpTls::FromTheStart,
            "requireTLS": *tls == SmtpTls::Required,
            "ignoreTLS": *tls == SmtpTls::Never,
            "connectMs": connector.connect_timeout.as_millis(),
            "answerMs": connector.timeout.as_millis(),
        });
        let client = Self(SendWrapper::new(settled(new_session()).await?.unchecked_into()));
        settled(client.0.open(&server.to_string())).await?;
        Ok(client)
    }

    pub fn offers(&self, extension: Extension) -> bool {
        self.0.offers(keyword(extension))
    }

    pub fn is_encrypted(&self) -> bool {
        self.0.is_encrypted()
    }

    pub async fn log_in(&mut self, mechanism: Extension, user: &str, password: &str) -> Result<(), Failure> {
        settled(self.0.log_in(keyword(mechanism), user, password)).await.map(drop)
    }

    pub async fn send(&mut self, Envelope { from, to, mail }: &Envelope) -> Result<(), (Step, Failure)> {
        let sent = settled(self.0.send(from, to, mail.clone(), !mail.is_ascii())).await;
        sent.map(drop).map_err(|failure| match self.0.accepted_commands() {
            0 => (Step::Sender, failure),
            1 => (Step::Recipient, failure),
            _ => (Step::Content, failure),
        })
    }

    pub async fn reset(&mut self) -> bool {
        settled(self.0.reset()).await.is_ok()
    }

    pub fn is_alive(&mut self) -> bool {
        self.0.is_alive()
    }

    pub async fn quit(self) {
        settled(self.0.quit()).await.ok();
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Tls {
    pub fn new(_: &SmtpServer) -> Result<Self, ConfigError> {
        Ok(Self)
    }
}

fn keyword(extension: Extension) -> &'static str {
    match extension {
        Extension::AuthPlain => "PLAIN",
        Extension::AuthLogin => "LOGIN",
        Extension::SmtpUtf8 => "SMTPUTF8",
        Extension::EightBitMime => "8BITMIME",
    }
}

fn settled(promise: Promise) -> impl Future<Output = Result<JsValue, Failure>> + Send {
    sendable(async {
        JsFuture::from(promise).await.map_err(|error| {
            let error: SessionError = error.unchecked_into();
            let one_line = |text: String| text.replace(char::is_control, " ");
            match error.response() {
                Some(reply) => Failure::Reply(one_line(reply)),
                None => Failure::NoReply(one_line(error.message())),
            }
        })
    })
}
