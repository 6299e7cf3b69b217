//! Setup tokens.
//!
//! A token is `HMAC-SHA256(key, seed)`. The database holds the seed and the token's hash and never
//! the key, so a dump yields no link, while a retried mail can rebuild the very same one.

use hmac::{Hmac, KeyInit, Mac};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Password;
use crate::error::{Code, Result};

/// The secret in a link: 64 lower-case hex digits. It cannot be serialised or printed.
#[derive(Debug)]
pub struct SetupToken(SecretString);

/// The lower-case hex SHA-256 of a token's text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TokenHash(String);

/// All that the database keeps of a token.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredToken {
    #[serde(rename(serialize = "token_seed"))]
    pub seed: String,
    #[serde(rename(serialize = "token_hash"))]
    pub hash: TokenHash,
}

/// Derived from the Supabase secret key, so that there is no second secret to manage.
#[derive(Clone)]
pub struct TokenKey {
    tokens: Hmac<Sha256>,
    password_tags: Hmac<Sha256>,
}

impl SetupToken {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.len() != 64 || !text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f')) {
            return Err(Code::InviteNotFound.into());
        }
        Ok(Self(text.into()))
    }

    pub fn hash(&self) -> TokenHash {
        TokenHash(hex::encode(Sha256::digest(self.expose())))
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl TokenKey {
    pub fn derive(secret_key: &SecretString) -> Self {
        let root = keyed(secret_key.expose_secret().as_bytes());
        let subkey = |purpose: &str| keyed(&root.clone().chain_update(purpose).finalize().into_bytes());
        Self {
            tokens: subkey("guestpass setup token v1"),
            password_tags: subkey("guestpass password tag v1"),
        }
    }

    pub fn mint(&self) -> StoredToken {
        let seed = hex::encode(rand::random::<[u8; 32]>());
        StoredToken { hash: self.token(&seed).hash(), seed }
    }

    pub fn token(&self, seed: &str) -> SetupToken {
        SetupToken(hex::encode(self.tokens.clone().chain_update(seed).finalize().into_bytes()).into())
    }

    /// Tells whether two attempts on a link carry the same password, and nothing else about it.
    pub fn password_tag(&self, token: &SetupToken, password: &Password) -> String {
        let mac = self.password_tags.clone().chain_update(token.expose()).chain_update(password.expose());
        hex::encode(mac.finalize().into_bytes())
    }
}

fn keyed(key: &[u8]) -> Hmac<Sha256> {
    Hmac::new_from_slice(key).expect("HMAC takes a key of any length")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::seeded;

    fn key(secret: &str) -> TokenKey {
        TokenKey::derive(&secret.into())
    }

    /// Stored seeds must give the same links in every release. Computed with Python's `hmac`.
    #[test]
    fn the_derivation_is_fixed() {
        assert_eq!(
            key("sb_secret_example").token(&"ab".repeat(32)).expose(),
            "3c3886a1dc425203ea87920fdcbacab618a0159287b1835d86076718ad186fb1"
        );
    }

    #[test]
    fn a_seed_rebuilds_its_token_under_its_own_key_only() {
        let stored = key("one").mint();
        assert_eq!(key("one").token(&stored.seed).hash(), stored.hash);
        assert_ne!(key("two").token(&stored.seed).hash(), stored.hash);
        assert_ne!(key("one").mint().hash, stored.hash);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_token_parses_back_and_never_prints(secret in ".{1,40}", seed in "[0-9a-f]{64}") {
            let token = key(&secret).token(&seed);
            prop_assert_eq!(SetupToken::parse(token.expose()).unwrap().hash(), token.hash());
            let printed = format!("{token:?}");
            prop_assert!(!printed.contains(token.expose()));
        }

        #[test]
        fn nothing_else_parses(text in prop_oneof![".*", "[0-9a-f]{0,63}", "[0-9a-f]{65,70}", "[0-9a-f]{62}[g-zA-Zé%/]{1,2}"]) {
            prop_assert_eq!(SetupToken::parse(&text).unwrap_err().code, Code::InviteNotFound);
        }
    }
}
