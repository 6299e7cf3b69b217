//! A person's name, as an admin or the person typed it.

use serde::Serialize;

use super::EmailAddress;
use super::email::display_name;
use crate::error::{Code, Result};

/// One line that is not blank.
#[derive(Clone, Debug, Serialize)]
pub struct PersonName(String);

/// Whom an admin invites.
#[derive(Clone, Debug)]
pub struct Invitee {
    pub email: EmailAddress,
    pub name: Option<PersonName>,
}

impl PersonName {
    pub const MAX_CHARS: usize = 150;

    /// `None` for blank text, and for text with an address in it, which address books give for a missing name.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let text = text.replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "");
        let words: Vec<_> = text
            .split(|c: char| c.is_whitespace() || c.is_control())
            .filter(|word| !word.is_empty())
            .collect();
        if words.is_empty() || words.iter().any(|word| word.trim_matches('@').contains('@')) {
            return Ok(None);
        }
        let name = words.join(" ");
        let (length, most) = (name.chars().count(), Self::MAX_CHARS);
        if length > most {
            return Err(Code::InvalidRequest
                .because(format!("A name must have at most {most} characters, not {length}.")));
        }
        Ok(Some(Self(name)))
    }
}

impl Invitee {
    /// `name` wins over the one in `Ann Lee <ann@x.test>`, which is left out if it is too long.
    pub fn parse(address: &str, name: Option<&str>) -> Result<Self> {
        let email = EmailAddress::parse(address)?;
        let name = PersonName::parse(name.unwrap_or_default())?;
        Ok(Self { email, name: name.or_else(|| PersonName::parse(&display_name(address)?).ok()?) })
    }
}
