//! A password on its way to Supabase Auth.

use secrecy::{ExposeSecret, SecretString};

use crate::error::{Code, Error, Result};

/// Never trimmed or normalised: Auth must get the bytes that the client will sign in with.
#[derive(Debug)]
pub struct Password(SecretString);

impl Password {
    /// All that bcrypt reads.
    pub const MAX_BYTES: usize = 72;

    pub fn parse(text: String, min_length: usize) -> Result<Self> {
        if text.len() > Self::MAX_BYTES {
            return Err(Code::PasswordTooLong.into());
        }
        if text.chars().count() < min_length {
            let message = format!("The password must have at least {min_length} characters.");
            return Err(Error::weak_password(message, vec!["length".into()]));
        }
        Ok(Self(text.into()))
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}
