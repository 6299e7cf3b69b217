//! The connection of a command that only reads the catalog.

use std::error::Error;

use super::missing_gate;
use crate::config::{Settings, SupabaseConfig};
use crate::supabase::{Supabase, is_gate_missing};

pub struct Inspection {
    pub supabase: Supabase,
    config: SupabaseConfig,
}

impl Inspection {
    /// Of the settings it needs only Supabase's, so that CI need not have the mail's.
    pub fn open(mut settings: Settings) -> Result<Self, Box<dyn Error>> {
        let config = SupabaseConfig::read(&mut settings);
        settings.finish()?;
        let config = config.expect("a missing setting is reported above");
        Ok(Self { supabase: Supabase::new(config.clone())?, config })
    }

    /// A missing gate fails every call, so it is named in place of this one's error.
    pub async fn explained<T>(&self, outcome: Result<T, impl Error + 'static>) -> Result<T, Box<dyn Error>> {
        if outcome.is_err() && is_gate_missing(&self.supabase.http, &self.config).await {
            return Err(format!("{}.\n{}", missing_gate::PROBLEM, missing_gate::advice()).into());
        }
        Ok(outcome?)
    }
}
