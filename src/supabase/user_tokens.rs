//! Tells whose access token this is. Unless its role says so, only the database knows a client.

use std::sync::Arc;

use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::Deserialize;
use serde_json::Value;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::auth::Auth;
use super::shared_secret::SharedSecret;
use super::signing_keys::{SigningKey, SigningKeys};
use crate::caller::{Caller, SignedIn};
use crate::config::SupabaseConfig;
use crate::error::{Code, Result};

const AUDIENCE: &str = "authenticated";
const CLIENT_ROLE: &str = "guestpass_client";
const REMEMBERED_TOKENS: usize = 10_000;

pub struct UserTokens {
    auth: Auth,
    keys: SigningKeys,
    shared_secret: Option<Arc<SharedSecret>>,
    issuer: Option<String>,
    allow_oauth_app_tokens: bool,
}

/// API keys are JWTs too, but have no subject.
#[derive(Deserialize)]
struct Claims {
    sub: Uuid,
    aud: Value,
    exp: u64,
    role: String,
    nbf: Option<u64>,
    iss: Option<String>,
    is_anonymous: Option<bool>,
    aal: Option<Value>,
    client_id: Option<Value>,
}

impl UserTokens {
    pub fn new(config: &SupabaseConfig, auth: Auth) -> Self {
        Self {
            keys: SigningKeys::new(auth.clone()),
            shared_secret: config
                .jwt_secret
                .clone()
                .and_then(|secret| SharedSecret::new(auth.clone(), secret)),
            auth,
            issuer: config.jwt_issuer.clone(),
            allow_oauth_app_tokens: config.allow_oauth_app_tokens,
        }
    }

    /// Starts asking Auth whether it trusts the HS256 secret, which otherwise the first such token does.
    pub fn watch_secret(&self) {
        if let Some(secret) = &self.shared_secret {
            secret.watch();
        }
    }

    /// Refuses a client's token, which stays one until it is renewed, even if they have become a member.
    pub async fn verify(&self, token: &str) -> Result<Caller> {
        match self.verify_any(token).await? {
            SignedIn { has_client_token: true, .. } => Err(Code::ClientNotAllowed.into()),
            SignedIn { caller, .. } => Ok(caller),
        }
    }

    #[cfg(target_family = "wasm")]
    pub async fn check_secret_if_due(&self) {
        if let Some(secret) = &self.shared_secret {
            secret.ask_if_due().await;
        }
    }

    /// The claims are checked before the signature, in one place for all three ways of verifying it.
    /// A token that could not pass thus costs no call to Auth.
    pub async fn verify_any(&self, token: &str) -> Result<SignedIn> {
        let unverified =
            jsonwebtoken::dangerous::insecure_decode::<Claims>(token).map_err(|_| Code::Unauthenticated)?;
        let (header, claims) = (unverified.header, unverified.claims);
        self.check(&claims)?;

        let is_genuine = match header.alg {
            Algorithm::HS256 => match self.trusted_secret().await {
                Some(secret) => is_signed(token, secret, Algorithm::HS256),
                None => self.auth.user_id(token).await? == Some(claims.sub),
            },
            Algorithm::ES256 | Algorithm::RS256 => {
                let key = self.keys.find(header.kid.as_deref().unwrap_or_default()).await?;
                key.is_some_and(|key| is_signed_by(token, &key))
            }
            _ => false,
        };
        if !is_genuine {
            return Err(Code::Unauthenticated.into());
        }
        let caller = Caller {
            id: claims.sub,
            showed_second_factor: claims.aal.is_some_and(|aal| aal == "aal2"),
            via_operator: false,
        };
        Ok(SignedIn { caller, has_client_token: claims.role == CLIENT_ROLE })
    }

    async fn trusted_secret(&self) -> Option<&DecodingKey> {
        self.shared_secret.as_ref()?.trusted_key().await
    }

    fn check(&self, claims: &Claims) -> Result<()> {
        let now = jsonwebtoken::get_current_timestamp();
        if claims.exp <= now {
            return Err(Code::Unauthenticated.because("The access token has expired."));
        }
        if claims.client_id.is_some() && !self.allow_oauth_app_tokens {
            return Err(Code::Unauthenticated.because("The access token was issued to a third-party app."));
        }
        let is_for_us = claims.aud == AUDIENCE
            || claims.aud.as_array().is_some_and(|all| all.iter().any(|one| one == AUDIENCE));
        let is_from_project = match (&self.issuer, &claims.iss) {
            (Some(required), Some(issuer)) => required.trim_end_matches('/') == issuer.trim_end_matches('/'),
            (required, _) => required.is_none(),
        };
        let is_user =
            claims.is_anonymous != Some(true) && !matches!(claims.role.as_str(), "anon" | "service_role");
        let has_begun = claims.nbf.is_none_or(|nbf| nbf <= now + 30);
        if is_for_us && is_from_project && is_user && has_begun {
            Ok(())
        } else {
            Err(Code::Unauthenticated.into())
        }
    }
}

/// A browser sends one token for an hour, and checking its signature is a good part of a request's cost.
fn is_signed_by(token: &str, key: &SigningKey) -> bool {
    let digest: [u8; 32] = Sha256::digest(token).into();
    if key.signed.read().is_ok_and(|signed| signed.contains(&digest)) {
        return true;
    }
    let is_genuine = is_signed(token, &key.key, key.algorithm);
    if is_genuine
        && let Ok(mut signed) = key.signed.write()
        && signed.len() < REMEMBERED_TOKENS
    {
        signed.insert(digest);
    }
    is_genuine
}

fn is_signed(token: &str, key: &DecodingKey, algorithm: Algorithm) -> bool {
    let mut validation = Validation::new(algorithm);
    validation.set_audience(&[AUDIENCE]);
    jsonwebtoken::decode::<serde::de::IgnoredAny>(token, key, &validation).is_ok()
}
