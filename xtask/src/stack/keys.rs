//! The API keys and signing keys of a local project.
//!
//! They are fixed, so that commands in the docs can be pasted and sessions survive a restart. They
//! are public and protect nothing: the stack listens on loopback only.

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{EncodingKey, Header};
use serde_json::{Value, json};

const JWT_SECRET: &str = "guestpass-local-jwt-secret-for-development-only";
const START_OF_2026: u64 = 1_767_225_600;
const START_OF_2100: u64 = 4_102_444_800;

#[derive(Clone, Debug)]
pub struct Keys {
    /// The `sb_secret_` key.
    pub secret: String,
    /// The `sb_publishable_` key.
    pub publishable: String,
    /// The older secret key, a JWT.
    pub service_role: String,
    /// The older publishable key, a JWT.
    pub anon: String,
    /// Signs HS256 tokens, which Auth and PostgREST both accept.
    pub jwt_secret: String,
}

impl Keys {
    pub(super) fn local() -> Result<Self> {
        let jwt = |role: &str| {
            let claims =
                json!({ "iss": "supabase", "role": role, "iat": START_OF_2026, "exp": START_OF_2100 });
            jsonwebtoken::encode(
                &Header::default(),
                &claims,
                &EncodingKey::from_secret(JWT_SECRET.as_bytes())?,
            )
        };
        Ok(Self {
            secret: "sb_secret_guestpass_local".into(),
            publishable: "sb_publishable_guestpass_local".into(),
            service_role: jwt("service_role")?,
            anon: jwt("anon")?,
            jwt_secret: JWT_SECRET.into(),
        })
    }

    /// The JWT of the role that an API key stands for.
    pub(super) fn jwt_for(&self, key: &str) -> Option<&str> {
        if key == self.secret || key == self.service_role {
            Some(&self.service_role)
        } else if key == self.publishable || key == self.anon {
            Some(&self.anon)
        } else {
            None
        }
    }

    /// For Supabase Auth, which signs with the one key that may sign.
    pub(super) fn signing_keys(&self) -> Value {
        let mut private = es256_public_key();
        private["d"] = json!("EMdnwMosYTdbw24d6LKewe3GEbf1C6FkxA-ci3j-eeo");
        private["key_ops"] = json!(["sign", "verify"]);
        json!([private, self.hs256_key()])
    }

    /// For PostgREST.
    pub(super) fn verifying_jwks(&self) -> Value {
        json!({ "keys": [es256_public_key(), self.hs256_key()] })
    }

    fn hs256_key(&self) -> Value {
        json!({
            "kty": "oct",
            "kid": "guestpass-local-hs256",
            "alg": "HS256",
            "key_ops": ["verify"],
            "k": URL_SAFE_NO_PAD.encode(&self.jwt_secret),
        })
    }
}

fn es256_public_key() -> Value {
    json!({
        "kty": "EC",
        "kid": "guestpass-local-es256",
        "alg": "ES256",
        "use": "sig",
        "key_ops": ["verify"],
        "crv": "P-256",
        "x": "jFaaBORGUk7cMJbpXju2ASnmnqK5Yon5UuwGMerUSzA",
        "y": "Q-jgbakDE0-qux1kZkjTmYtlBdzVvAgEFg3ZP2YhUXs",
    })
}
