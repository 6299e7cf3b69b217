//! Performs operations, and keeps a ledger of what each caller was told.

use std::cell::RefCell;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use uuid::Uuid;

use super::operation::{Act, Operation};
use super::site::{OPERATOR_TOKEN, Site};
use crate::doubles::resend::sign_webhook;
use crate::server::INVITES;
use crate::stack::net;
use crate::waiting::eventually;

pub const OK: &str = "ok";
pub const NO_ANSWER: &str = "no_answer";
pub const UNAVAILABLE: &str = "upstream_unavailable";

pub struct Caller<'a> {
    pub site: &'a Site,
    pub ledger: RefCell<Vec<Act>>,
}

impl<'a> Caller<'a> {
    pub fn new(site: &'a Site) -> Self {
        Self { site, ledger: RefCell::default() }
    }

    /// One try. A bulk request that left any address unserved counts as [`UNAVAILABLE`].
    pub async fn send(&self, api: &str, operation: &Operation) -> String {
        let started = now();
        let (answer, body) = self.perform(api, operation).await;
        let mut acts = operation.acts();
        for (index, act) in acts.iter_mut().enumerate() {
            act.answer = body["results"][index]["code"].as_str().unwrap_or(&answer).to_owned();
            (act.started, act.ended) = (started, now());
        }
        let is_partial = acts.iter().any(|act| act.answer == UNAVAILABLE);
        self.ledger.borrow_mut().extend(acts);
        if is_partial { UNAVAILABLE.into() } else { answer }
    }

    /// Repeats the request for as long as its answer says to.
    pub async fn insist(&self, api: &str, operation: &Operation) -> Result<String> {
        eventually(operation.name(), async || {
            let answer = self.send(api, operation).await;
            if matches!(answer.as_str(), UNAVAILABLE | "setup_in_progress") {
                tokio::time::sleep(Duration::from_millis(100)).await;
                return Ok(None);
            }
            Ok(Some(answer))
        })
        .await
    }

    /// Invites, and gives the token that arrives.
    pub async fn invite(&self, api: &str, email: &str, tablo: &'static str) -> Result<String> {
        let answer = self.insist(api, &Operation::Invite { email: email.into(), tablo }).await?;
        ensure!(answer == OK, "inviting {email} answered {answer}");
        self.site.come_to_rest().await?;
        self.site.mailbox.tokens(email).pop().with_context(|| format!("{email} got no link"))
    }

    /// Invites, and sets a password with the link.
    pub async fn onboard(&self, api: &str, email: &str, tablo: &'static str) -> Result<()> {
        let token = self.invite(api, email, tablo).await?;
        let set = Operation::SetPassword { email: email.into(), token, password: new_password() };
        self.insist(api, &set).await?;
        self.site.come_to_rest().await.map(drop)
    }

    /// Invites a new address to `brand`, and has that client make themselves a member.
    pub async fn sign_up(&self, api: &str, email: &str) -> Result<()> {
        self.invite(api, email, "brand").await?;
        let access_token = self.site.access_token(email).await?.context("the client has no account")?;
        self.insist(api, &Operation::PromoteSelf { email: email.into(), access_token }).await.map(drop)
    }

    async fn perform(&self, api: &str, operation: &Operation) -> (String, Value) {
        let anyone = |method, path: String| net::http().request(method, format!("{api}{INVITES}/{path}"));
        let admin = |method, path| anyone(method, path).bearer_auth(&self.site.admin_token);
        let operator = |method, path: String| {
            net::http().request(method, format!("{api}/api/v1/{path}")).bearer_auth(OPERATOR_TOKEN)
        };
        let request = match operation {
            Operation::Invite { email, tablo } => {
                admin(Method::POST, tablo.to_string()).json(&json!({ "email": email }))
            }
            Operation::Bulk { emails, tablo } => {
                admin(Method::POST, format!("{tablo}/bulk")).json(&json!({ "emails": emails }))
            }
            Operation::Resend { tablo, invite_id, .. } => {
                admin(Method::POST, format!("{tablo}/{invite_id}/resend"))
            }
            Operation::Cancel { tablo, invite_id, .. } => {
                admin(Method::DELETE, format!("{tablo}/{invite_id}"))
            }
            Operation::Remove { tablo, user_id, .. } => {
                admin(Method::DELETE, format!("{tablo}/clients/{user_id}"))
            }
            Operation::Change { tablo, user_id, role, .. } => {
                admin(Method::PATCH, format!("{tablo}/clients/{user_id}"))
                    .json(&json!({ "role": role, "accessEndsAt": "2999-01-01T00:00:00Z" }))
            }
            Operation::Erase { user_id, .. } => operator(Method::DELETE, format!("clients/{user_id}")),
            Operation::Promote { user_id, .. } => {
                operator(Method::POST, format!("clients/{user_id}/promote"))
            }
            Operation::Accept { token, access_token, .. } => {
                anyone(Method::POST, format!("setup/{token}/accept")).bearer_auth(access_token)
            }
            Operation::PromoteSelf { access_token, .. } => {
                net::http().post(format!("{api}/api/v1/me/promote")).bearer_auth(access_token)
            }
            Operation::Flush { .. } => operator(Method::POST, "mail/flush".into()),
            Operation::Renew { token, .. } => anyone(Method::POST, format!("setup/{token}/renew")),
            Operation::SetPassword { token, password, .. } => {
                anyone(Method::POST, format!("setup/{token}")).json(&json!({ "password": password }))
            }
            Operation::Webhook { event, .. } => {
                let signed = sign_webhook("msg_1", SystemTime::now(), event);
                net::http()
                    .post(format!("{api}/api/v1/webhooks/resend"))
                    .headers(signed.headers)
                    .body(signed.body)
            }
            Operation::ForgotPassword { email, password } => {
                let answer = self.forgot_password(email, password).await.map_or("refused_by_auth", |()| OK);
                return (answer.into(), Value::Null);
            }
        };
        read_answer(request).await
    }

    /// As a browser does it, with no part for guestpass.
    async fn forgot_password(&self, email: &str, password: &str) -> Option<()> {
        let ask = self.site.browser(Method::POST, "/auth/v1/recover").json(&json!({ "email": email }));
        ask.send().await.ok()?.error_for_status().ok()?;
        let link = format!("/auth/v1{}", self.site.mailbox.recovery_path(email)?);
        let redirect = self.site.browser(Method::GET, &link).send().await.ok()?;
        let (_, session) = redirect.headers().get("location")?.to_str().ok()?.split_once("access_token=")?;
        let update = self.site.browser(Method::PUT, "/auth/v1/user").bearer_auth(session.split('&').next()?);
        update.json(&json!({ "password": password })).send().await.ok()?.error_for_status().ok().map(drop)
    }
}

/// Never the same twice, so that a stored hash tells which request wrote it.
pub fn new_password() -> String {
    Uuid::new_v4().to_string()
}

pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

async fn read_answer(request: RequestBuilder) -> (String, Value) {
    let exchange = async {
        let response = request.send().await?;
        reqwest::Result::Ok((response.status(), response.bytes().await?))
    };
    match exchange.await {
        Ok((status, body)) => {
            let body: Value = serde_json::from_slice(&body).unwrap_or_default();
            let answer =
                if status.is_success() { OK } else { body["code"].as_str().unwrap_or(status.as_str()) };
            (answer.to_owned(), body)
        }
        // A replica that dies closes its connections. One that keeps a caller waiting is at fault.
        Err(error) if error.is_timeout() => ("kept_waiting".into(), Value::Null),
        Err(_) => (NO_ANSWER.into(), Value::Null),
    }
}
