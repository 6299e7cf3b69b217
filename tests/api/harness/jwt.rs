//! Tokens made by hand, so that a test can make ones that no library would.

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256};
use aws_lc_rs::{hmac, rsa};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::{Actor, unique};

pub struct SigningKey {
    /// The header of its tokens, which a test may falsify.
    pub header: Value,
    material: Material,
}

enum Material {
    None,
    Secret(hmac::Key),
    Ec(EcdsaKeyPair),
    Rsa(rsa::KeyPair),
}

impl SigningKey {
    pub fn unsigned() -> Self {
        Self::new(json!({ "alg": "none" }), Material::None)
    }

    pub fn hs256(secret: &str) -> Self {
        let key = hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes());
        Self::new(json!({ "alg": "HS256" }), Material::Secret(key))
    }

    pub fn es256() -> Self {
        let key = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        Self::new(json!({ "alg": "ES256", "kid": unique("key") }), Material::Ec(key))
    }

    pub fn rs256() -> Self {
        let key = rsa::KeyPair::generate(rsa::KeySize::Rsa2048).unwrap();
        Self::new(json!({ "alg": "RS256", "kid": unique("key") }), Material::Rsa(key))
    }

    /// The public half, as Auth would publish it.
    pub fn jwk(&self) -> Value {
        let numbers = match &self.material {
            Material::Ec(key) => {
                let (x, y) = key.public_key().as_ref()[1..].split_at(32);
                json!({ "kty": "EC", "crv": "P-256", "x": encode(x), "y": encode(y) })
            }
            Material::Rsa(key) => {
                // In the DER of a 2048-bit key, the modulus follows nine bytes of framing.
                let modulus = &key.public_key().as_ref()[9..265];
                json!({ "kty": "RSA", "n": encode(modulus), "e": "AQAB" })
            }
            Material::None | Material::Secret(_) => panic!("only key pairs are published"),
        };
        let (kid, alg) = (&self.header["kid"], &self.header["alg"]);
        with(&numbers, json!({ "kid": kid, "alg": alg, "use": "sig", "key_ops": ["verify"] }))
    }

    pub fn sign(&self, claims: &Value) -> String {
        let message = format!("{}.{}", encode(self.header.to_string()), encode(claims.to_string()));
        let (bytes, random) = (message.as_bytes(), SystemRandom::new());
        let signature = match &self.material {
            Material::None => String::new(),
            Material::Secret(key) => encode(hmac::sign(key, bytes)),
            Material::Ec(key) => encode(key.sign(&random, bytes).unwrap()),
            Material::Rsa(key) => {
                let mut signature = vec![0; key.public_modulus_len()];
                key.sign(&RSA_PKCS1_SHA256, &random, bytes, &mut signature).unwrap();
                encode(signature)
            }
        };
        format!("{message}.{signature}")
    }

    fn new(header: Value, material: Material) -> Self {
        let header = with(&header, json!({ "typ": "JWT" }));
        Self { header, material }
    }
}

/// The claims of a good access token for this user.
pub fn claims_of(user: &Actor) -> Value {
    let now = Timestamp::now().as_second();
    json!({
        "sub": user.id,
        "email": user.email,
        "aud": "authenticated",
        "role": "authenticated",
        "is_anonymous": false,
        "iat": now,
        "exp": now + 3600,
    })
}

pub(super) fn claims_in(token: &str) -> Option<Value> {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?).ok()
}

/// `object` with these fields set, and those that are null removed.
pub fn with(object: &Value, changes: Value) -> Value {
    let mut fields = object.as_object().unwrap().clone();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    fields.into()
}

fn encode(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}
