//! Supabase Auth, called directly, as a browser or the host app would.

use aws_lc_rs::hmac;
use jiff::Timestamp;
use reqwest::Method;
use serde_json::{Value, json};
use uuid::Uuid;
use xtask::stack::{Keys, Project};

use super::{Endpoint, Fetch, Reply, eventually, inbox};

/// What guestpass creates accounts with.
pub const PLACEHOLDER_HASH: &str = "$2a$10$.....................................................";

/// Goes round the test's gateway, so it is neither counted nor subject to faults.
pub struct Auth {
    pub http: Endpoint,
    keys: Keys,
}

impl Auth {
    pub(super) fn new(project: &Project) -> Self {
        Self { http: Endpoint::new(format!("{}/auth/v1", project.url())), keys: project.keys().clone() }
    }

    pub async fn create_user(&self, attributes: Value) -> Reply {
        let request = self.http.post("/admin/users").json(&attributes);
        request.header("apikey", &self.keys.secret).reply().await
    }

    /// Creates a confirmed user with this stored hash.
    pub async fn user_with_hash(&self, email: &str, hash: &str) -> Uuid {
        let attributes = json!({ "email": email, "password_hash": hash, "email_confirm": true });
        let user = self.create_user(attributes).await.ok();
        user["id"].as_str().unwrap().parse().unwrap()
    }

    pub async fn update_user(&self, id: Uuid, attributes: Value) -> Reply {
        let request = self.http.request(Method::PUT, &format!("/admin/users/{id}"));
        let request = request.header("apikey", &self.keys.secret);
        request.json(&attributes).reply().await
    }

    pub async fn sign_up(&self, attributes: Value) -> Reply {
        self.post("/signup", attributes).await
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> Reply {
        let credentials = json!({ "email": email, "password": password });
        self.post("/token?grant_type=password", credentials).await
    }

    /// Whether this password signs in.
    pub async fn accepts(&self, email: &str, password: &str) -> bool {
        let reply = self.sign_in(email, password).await;
        assert!(matches!(reply.status, 200 | 400), "{reply:?}");
        reply.status == 200
    }

    pub async fn refresh(&self, session: &Value) -> Reply {
        let body = json!({ "refresh_token": session["refresh_token"] });
        self.post("/token?grant_type=refresh_token", body).await
    }

    pub async fn get_self(&self, token: &str) -> Reply {
        let request = self.http.get("/user").bearer_auth(token);
        request.header("apikey", &self.keys.publishable).reply().await
    }

    pub async fn update_self(&self, token: &str, attributes: Value) -> Reply {
        let request = self.http.request(Method::PUT, "/user").bearer_auth(token);
        let request = request.header("apikey", &self.keys.publishable);
        request.json(&attributes).reply().await
    }

    /// Asks for Auth's forgot-password mail and opens its link. Gives the session's access token.
    pub async fn open_recovery_link(&self, email: &str) -> String {
        self.post("/recover", json!({ "email": email })).await.ok();
        let path = eventually("the recovery mail", async || {
            let mail = inbox().await.mails_to(email).await.unwrap().pop()?;
            let body = format!("{} {}", mail.html, mail.text).replace("&amp;", "&");
            let link = &body[body.find("/verify?")?..];
            Some(link.split(['"', '<', ' ', '\n']).next()?.to_owned())
        })
        .await;

        let reply = self.http.get(&path).reply().await;
        let (_, fragment) = reply.header("location").split_once('#').expect("a redirect");
        let mut fields = fragment.split('&');
        let token = fields.find_map(|field| field.strip_prefix("access_token="));
        token.expect("a session in the redirect").to_owned()
    }

    /// Chooses a password without guestpass.
    pub async fn forgot_password(&self, email: &str, password: &str) {
        let token = self.open_recovery_link(email).await;
        let change = json!({ "password": password });
        self.update_self(&token, change).await.ok();
    }

    /// Enrols an authenticator app, which stays unverified until [`Self::verify_totp`]. Lite has no such route.
    pub async fn enrol_totp(&self, token: &str) -> Value {
        self.post_as(token, "/factors", json!({ "factor_type": "totp" })).await.ok()
    }

    /// Gives the factor's current code, and returns the session's new access token.
    pub async fn verify_totp(&self, token: &str, factor: &Value) -> String {
        let path = format!("/factors/{}", factor["id"].as_str().unwrap());
        let challenge = self.post_as(token, &format!("{path}/challenge"), json!({})).await.ok();
        let code = totp_code(factor["totp"]["secret"].as_str().unwrap());
        let answer = json!({ "challenge_id": challenge["id"], "code": code });
        let session = self.post_as(token, &format!("{path}/verify"), answer).await.ok();
        session["access_token"].as_str().unwrap().to_owned()
    }

    async fn post_as(&self, token: &str, path: &str, body: Value) -> Reply {
        let request = self.http.post(path).json(&body).bearer_auth(token);
        request.header("apikey", &self.keys.publishable).reply().await
    }

    async fn post(&self, path: &str, body: Value) -> Reply {
        let request = self.http.post(path).json(&body);
        request.header("apikey", &self.keys.publishable).reply().await
    }
}

/// RFC 6238 with its usual parameters, from a secret in base 32.
fn totp_code(secret: &str) -> String {
    let digit = |letter: char| "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".find(letter).unwrap() as u8;
    let bits: Vec<u8> =
        secret.chars().flat_map(|letter| (0..5).rev().map(move |bit| (digit(letter) >> bit) & 1)).collect();
    let key: Vec<u8> =
        bits.chunks_exact(8).map(|byte| byte.iter().fold(0, |sum, bit| sum * 2 + bit)).collect();
    let step = Timestamp::now().as_second() / 30;
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &key), &step.to_be_bytes());
    let start = usize::from(tag.as_ref()[19] % 16);
    let number = u32::from_be_bytes(tag.as_ref()[start..start + 4].try_into().unwrap());
    format!("{:06}", (number & 0x7fff_ffff) % 1_000_000)
}
