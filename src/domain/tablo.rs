//! The host's name for a board.

use serde::Serialize;

use crate::error::{Code, Result};

/// Opaque text that Postgres can store and index.
#[derive(Clone, Debug, Serialize)]
pub struct TabloId(String);

impl TabloId {
    pub fn parse(text: String) -> Result<Self> {
        if text.len() > 1024 || text.contains('\0') {
            return Err(Code::TabloNotFound.into());
        }
        Ok(Self(text))
    }
}
