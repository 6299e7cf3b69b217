//! What a client may do in one tablo. The host's policies give a role its meaning.

use serde::Serialize;

use crate::error::{Code, Result};

/// One of [`Roles`].
#[derive(Clone, Debug, Serialize)]
pub struct Role(String);

/// `CLIENT_ROLES`. There is at least one, and the first is the default.
#[derive(Clone, Debug)]
pub struct Roles(Vec<String>);

impl Roles {
    /// `None` for an empty list.
    pub fn new(names: Vec<String>) -> Option<Self> {
        (!names.is_empty()).then_some(Self(names))
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn default_role(&self) -> Role {
        Role(self.0[0].clone())
    }

    pub fn find(&self, name: String) -> Result<Role> {
        if !self.0.contains(&name) {
            return Err(
                Code::InvalidRequest.because(format!("`role` must be one of: {}.", self.0.join(", ")))
            );
        }
        Ok(Role(name))
    }
}

impl Default for Roles {
    fn default() -> Self {
        Self(vec!["viewer".into()])
    }
}
