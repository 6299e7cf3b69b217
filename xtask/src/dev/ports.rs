//! The ports that `dev` listens on. Supabase's are those of its CLI, so the same URLs suit both.

use anyhow::{Context, Result};

use crate::stack::{net, setting};

pub const API: Port = Port::new("the API", "PORT", 8080);
pub const GATEWAY: Port = Port::new("the Supabase URL", "GUESTPASS_SUPABASE_PORT", 54321);
pub const POSTGRES: Port = Port::new("Postgres", "GUESTPASS_DB_PORT", 54322);
pub const INBOX: Port = Port::new("the inbox's web page", "GUESTPASS_INBOX_PORT", 54324);
pub const SMTP: Port = Port::new("the inbox's SMTP server", "GUESTPASS_SMTP_PORT", 54325);
const MAIN_APP: Port = Port::new("the main app", "GUESTPASS_MAIN_APP_PORT", 5173);
const PORTAL: Port = Port::new("the client portal", "GUESTPASS_PORTAL_PORT", 5174);

/// Claimed before anything starts, since the API and Auth are told where the apps will be.
#[derive(Clone, Copy)]
pub struct WebPorts {
    pub main: u16,
    pub portal: u16,
}

impl WebPorts {
    pub async fn claim() -> Result<Self> {
        Ok(Self { main: MAIN_APP.claim().await?, portal: PORTAL.claim().await? })
    }
}

pub struct Port {
    what: &'static str,
    setting: &'static str,
    default: u16,
}

impl Port {
    const fn new(what: &'static str, setting: &'static str, default: u16) -> Self {
        Self { what, setting, default }
    }

    /// The port that its setting asks for; 0 there takes a free one.
    pub fn number(&self) -> Result<u16> {
        let Some(text) = setting(self.setting) else {
            return Ok(self.default);
        };
        match text.parse().ok() {
            Some(0) => net::free_port(),
            port => port.with_context(|| format!("{} must be a port number, not `{text}`", self.setting)),
        }
    }

    /// Like [`Self::number`], but fails with advice if the port is taken.
    pub async fn claim(&self) -> Result<u16> {
        let port = self.number()?;
        net::ensure_free(port, self.what, self.setting).await?;
        Ok(port)
    }
}
