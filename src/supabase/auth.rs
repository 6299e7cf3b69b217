//! Supabase Auth over HTTP.

use std::sync::Arc;

use jsonwebtoken::{EncodingKey, Header};
use reqwest::Method;
use secrecy::ExposeSecret;
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::upstream::{self, Fault, NoReply, Reply};
use crate::config::SupabaseConfig;
use crate::domain::{Invitee, Password};
use crate::error::{Code, Error};

/// Well-formed bcrypt that no password matches. It spares Auth the hashing of a random password,
/// and `guestpass.account` takes it to mean that the client has chosen none.
const PLACEHOLDER_HASH: &str = "$2a$10$.....................................................";

/// Auth calls an expired token `bad_jwt` too, so this outlasts any likely difference between clocks.
/// The token is of the role `anon` and of no user, so it opens no more than the publishable key.
const PROBE_LIFE_SECONDS: u64 = 24 * 3600;

#[derive(Clone)]
pub struct Auth {
    http: reqwest::Client,
    config: Arc<SupabaseConfig>,
}

pub enum Creation {
    Created,
    AddressTaken,
    AddressRefused,
    /// The loser of a race to create gets a 500, just as a failing trigger does.
    FailedOrLostRace(Fault),
}

pub enum PasswordUpdate {
    Set,
    Refused(Error),
}

/// Which of them the project has turned on.
pub struct WaysIn {
    /// With an address and a password.
    pub email: bool,
    pub sign_up: bool,
    pub anonymous: bool,
}

#[derive(Deserialize)]
struct User {
    id: Uuid,
}

impl Auth {
    pub fn new(http: reqwest::Client, config: SupabaseConfig) -> Self {
        Self { http, config: Arc::new(config) }
    }

    /// The account is confirmed from the start: with autoconfirm on, signing up over an unconfirmed
    /// one would give anyone a session for it.
    pub async fn create_client(&self, invitee: &Invitee, role: Option<&str>) -> Result<Creation, Fault> {
        const CALL: &str = "auth_create_user";
        let mut body = json!({
            "email": invitee.email, "email_confirm": true, "password_hash": PLACEHOLDER_HASH, "app_metadata": { "is_client": true },
        });
        if let Some(name) = &invitee.name {
            body["user_metadata"] = json!({ "full_name": name });
            // By this, `guestpass.own_name` knows that the name is an admin's word.
            body["app_metadata"]["invited_as"] = json!(name);
        }
        if let Some(role) = role {
            body["role"] = role.into();
        }
        let reply = self.admin(CALL, Method::POST, "/admin/users", Some(&body)).await?;
        let code = error_code(&reply);
        match (reply.status, code.as_str()) {
            _ if reply.success::<User>().is_some() => Ok(Creation::Created),
            (422, "email_exists") => Ok(Creation::AddressTaken),
            (400, "validation_failed" | "email_address_invalid") => Ok(Creation::AddressRefused),
            (500, _) => Ok(Creation::FailedOrLostRace(reply.fault(CALL, &code))),
            _ => Err(reply.fault(CALL, &code)),
        }
    }

    pub async fn confirm(&self, user_id: Uuid) -> Result<(), Fault> {
        const CALL: &str = "auth_confirm_user";
        let body = json!({ "email_confirm": true });
        let reply = self.admin(CALL, Method::PUT, &format!("/admin/users/{user_id}"), Some(&body)).await?;
        reply.success::<User>().map(drop).ok_or_else(|| reply.fault(CALL, &error_code(&reply)))
    }

    pub async fn set_password(&self, user_id: Uuid, password: &Password) -> Result<PasswordUpdate, Fault> {
        const CALL: &str = "auth_set_password";
        let body = json!({ "password": password.expose() });
        let reply = self.admin(CALL, Method::PUT, &format!("/admin/users/{user_id}"), Some(&body)).await?;
        let code = error_code(&reply);
        match (reply.status, code.as_str()) {
            _ if reply.success::<User>().is_some_and(|user| user.id == user_id) => Ok(PasswordUpdate::Set),
            (400 | 422, "weak_password") => Ok(PasswordUpdate::Refused(weak_password(&reply))),
            (404, "user_not_found") => Ok(PasswordUpdate::Refused(Code::InviteNotFound.into())),
            _ => Err(reply.fault(CALL, &code)),
        }
    }

    /// A user who is gone already counts as deleted.
    pub async fn delete_user(&self, user_id: Uuid) -> Result<(), Fault> {
        const CALL: &str = "auth_delete_user";
        let reply = self.admin(CALL, Method::DELETE, &format!("/admin/users/{user_id}"), None).await?;
        match error_code(&reply).as_str() {
            _ if reply.is_success() => Ok(()),
            "user_not_found" => Ok(()),
            code => Err(reply.fault(CALL, code)),
        }
    }

    /// Whom Auth takes this access token for, if anyone.
    pub async fn user_id(&self, access_token: &str) -> Result<Option<Uuid>, Fault> {
        const CALL: &str = "auth_get_user";
        let is_token_refused = |reply: &Reply| {
            // A gateway that dislikes our own key also says 401, but without one of Auth's codes.
            let codes = [
                "bad_jwt",
                "no_authorization",
                "session_not_found",
                "session_expired",
                "user_not_found",
                "user_banned",
            ];
            reply.is_client_error() && codes.contains(&error_code(reply).as_str())
        };
        let is_key_refused = |reply: &Reply| reply.is_unauthorized() && !is_token_refused(reply);
        let send = || self.send(Method::GET, "/user", Some(access_token), None);
        let reply = upstream::call(CALL, self.config.timeout, is_key_refused, send).await?;
        match reply.success::<User>() {
            Some(user) => Ok(Some(user.id)),
            None if is_token_refused(&reply) => Ok(None),
            None => Err(reply.fault(CALL, &error_code(&reply))),
        }
    }

    /// The published keys, unparsed, so that one of an unknown kind does not spoil the rest.
    pub async fn signing_keys(&self) -> Result<Vec<Value>, Fault> {
        const CALL: &str = "auth_jwks";
        #[derive(Deserialize)]
        struct KeySet {
            keys: Vec<Value>,
        }
        let reply = self.admin(CALL, Method::GET, "/.well-known/jwks.json", None).await?;
        reply.success::<KeySet>().map(|set| set.keys).ok_or_else(|| reply.fault(CALL, ""))
    }

    pub async fn health(&self) -> Result<(), Fault> {
        const CALL: &str = "auth_health";
        let reply = self.admin(CALL, Method::GET, "/health", None).await?;
        reply
            .success::<Value>()
            .filter(|health| health["name"].is_string())
            .map(drop)
            .ok_or_else(|| reply.fault(CALL, ""))
    }

    pub async fn ways_in(&self) -> Result<WaysIn, Fault> {
        const CALL: &str = "auth_settings";
        let reply = self.admin(CALL, Method::GET, "/settings", None).await?;
        let settings = reply.success::<Value>().unwrap_or_default();
        Ok(WaysIn {
            email: settings["external"]["email"].as_bool().ok_or_else(|| reply.fault(CALL, ""))?,
            sign_up: settings["disable_signup"] != true,
            anonymous: settings["external"]["anonymous_users"] == true,
        })
    }

    /// Whether the key has admin rights, by updating nothing on a user who does not exist.
    pub async fn probe_admin(&self) -> Result<(), Fault> {
        const CALL: &str = "auth_probe_admin";
        let reply = self
            .admin(CALL, Method::PUT, &format!("/admin/users/{}", Uuid::new_v4()), Some(&json!({})))
            .await?;
        match error_code(&reply).as_str() {
            "user_not_found" => Ok(()),
            code => Err(reply.fault(CALL, code)),
        }
    }

    /// Whether Auth trusts this HS256 secret, by showing it a token for a user who does not exist.
    pub async fn trusts_secret(&self, secret: &str) -> Result<bool, Fault> {
        const CALL: &str = "auth_probe_secret";
        let expiry = jsonwebtoken::get_current_timestamp() + PROBE_LIFE_SECONDS;
        let claims = json!({ "sub": Uuid::new_v4(), "aud": "authenticated", "role": "anon", "exp": expiry });
        let token = EncodingKey::from_secret(secret.as_bytes())
            .and_then(|key| jsonwebtoken::encode(&Header::default(), &claims, &key))
            .unwrap_or_default();
        let send = || self.send(Method::GET, "/user", Some(&token), None);
        let is_trusted = |reply: &Reply| {
            reply.is_client_error()
                && matches!(error_code(reply).as_str(), "user_not_found" | "session_not_found")
        };
        // Auth refuses good keys now and then, so a refusal counts only when it is repeated.
        let is_refused = |reply: &Reply| reply.is_unauthorized() && !is_trusted(reply);
        match upstream::call(CALL, self.config.timeout, is_refused, send).await? {
            reply if is_trusted(&reply) => Ok(true),
            reply if refuses_hs256_signature(&reply) => Ok(false),
            reply => Err(reply.fault(CALL, &error_code(&reply))),
        }
    }

    async fn admin(
        &self,
        call: &'static str,
        method: Method,
        path: &str,
        body: Option<&Value>,
    ) -> Result<Reply, Fault> {
        let send = || self.send(method.clone(), path, self.config.bearer(), body);
        upstream::call(call, self.config.timeout, Reply::is_unauthorized, send).await
    }

    async fn send(
        &self,
        method: Method,
        path: &str,
        bearer: Option<&str>,
        body: Option<&Value>,
    ) -> Result<Reply, NoReply> {
        let url = self.config.endpoint(&format!("/auth/v1{path}"));
        let mut request =
            self.http.request(method, url).header("apikey", self.config.secret_key.expose_secret());
        if let Some(bearer) = bearer {
            request = request.bearer_auth(bearer);
        }
        if let Some(body) = body {
            request = request.json(body);
        }
        upstream::exchange(request).await
    }
}

/// Auth has two shapes of error, with the name in `error_code` or in `code`.
fn error_code(reply: &Reply) -> String {
    let body = (!reply.is_success()).then(|| reply.json::<Value>()).flatten().unwrap_or_default();
    let code = body["error_code"].as_str().or(body["code"].as_str()).unwrap_or_default();
    code.chars().take(60).collect()
}

fn error_message(body: &Value) -> Option<&str> {
    body["msg"].as_str().or(body["message"].as_str())
}

/// `bad_jwt` is also Auth's word for bad claims, which it reads only under a good signature, and for
/// the unknown key of a token that a gateway put in the place of ours. Any other wording counts as a
/// refusal, since doubting a good secret only costs calls.
fn refuses_hs256_signature(reply: &Reply) -> bool {
    let body: Value = reply.json().unwrap_or_default();
    let message = error_message(&body).unwrap_or_default();
    let has_other_cause = message.contains("invalid claim")
        || (message.contains("unrecognized JWT kid") && !message.contains("HS256"));
    reply.is_unauthorized() && error_code(reply) == "bad_jwt" && !has_other_cause
}

fn weak_password(reply: &Reply) -> Error {
    let body: Value = reply.json().unwrap_or_default();
    let reasons = Vec::deserialize(&body["weak_password"]["reasons"]).unwrap_or_default();
    // Auth's sentence names the project's own rules, which we have no other way to learn.
    let message = error_message(&body).unwrap_or("The password is too weak.");
    Error::weak_password(message, reasons)
}
