//! A password on its way to Supabase Auth.

use std::sync::LazyLock;

use secrecy::{ExposeSecret, SecretString};

use crate::error::{Code, Error, Result};

/// In lower case, and sorted. `common_passwords.md` has its source and licence.
static COMMON: LazyLock<Vec<&str>> = LazyLock::new(|| include_str!("common_passwords.txt").lines().collect());

/// Never trimmed or normalised: Auth must get the bytes that the client will sign in with.
#[derive(Debug)]
pub struct Password(SecretString);

/// What guestpass asks of a password. Auth's own policy applies as well.
#[derive(Clone, Copy, Debug)]
pub struct PasswordPolicy {
    /// In characters.
    pub min_length: usize,
    pub refuses_common: bool,
}

impl Password {
    /// All that bcrypt reads.
    pub const MAX_BYTES: usize = 72;

    pub fn parse(
        text: String,
        PasswordPolicy { min_length, refuses_common }: PasswordPolicy,
    ) -> Result<Self> {
        if text.len() > Self::MAX_BYTES {
            return Err(Code::PasswordTooLong.into());
        }
        if text.chars().count() < min_length {
            let message = format!("The password must have at least {min_length} characters.");
            return Err(Error::weak_password(message, vec!["length".into()]));
        }
        if text.trim().is_empty() {
            return Err(Error::weak_password("The password must not be only spaces.", vec!["blank".into()]));
        }
        if refuses_common && COMMON.binary_search(&text.to_lowercase().as_str()).is_ok() {
            let message = "That password is among the most common ones, and easy to guess. Choose another.";
            return Err(Error::weak_password(message, vec!["common".into()]));
        }
        Ok(Self(text.into()))
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_least_3000_passwords_of_allowed_length_are_refused_for_every_usual_minimum() {
        for min_length in [6, 8, 12, 15, 17] {
            let policy = PasswordPolicy { min_length, refuses_common: true };
            let allowed: Vec<_> = COMMON.iter().filter(|word| word.len() >= min_length).collect();
            assert!(allowed.len() >= 3000, "{} of {min_length} characters", allowed.len());
            for word in allowed {
                let refusal = Password::parse(word.to_uppercase(), policy).unwrap_err();
                assert_eq!(refusal.reasons.unwrap(), ["common"], "{word}");
            }
        }
    }
}
