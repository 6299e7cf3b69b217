//! What an inviter adds to the mail.

use serde::Serialize;

use crate::error::{Code, Result};

/// Text that is not blank, with `\n` for every line break.
#[derive(Clone, Debug, Serialize)]
pub struct PersonalMessage(String);

impl PersonalMessage {
    pub const MAX_CHARS: usize = 1000;

    /// `None` for blank text, as an empty form field gives.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let text = text.trim().replace("\r\n", "\n").replace('\r', "\n");
        let (length, most) = (text.chars().count(), Self::MAX_CHARS);
        if length > most {
            return Err(Code::InvalidRequest
                .because(format!("`message` must have at most {most} characters, not {length}.")));
        }
        if text.contains('\0') {
            return Err(Code::InvalidRequest.because("`message` must not hold a NUL character."));
        }
        Ok((length > 0).then_some(Self(text)))
    }
}
