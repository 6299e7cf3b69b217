//! One of our own programs under `dev`.

use anyhow::Result;

use crate::stack::Process;

/// Each is listed in the summary, watched, and stopped with SIGTERM.
pub struct App {
    pub name: &'static str,
    pub url: String,
    pub process: Process,
}

impl App {
    pub fn check_running(&self) -> Result<()> {
        match self.process.status()? {
            None => Ok(()),
            Some(status) => {
                anyhow::bail!("the {} stopped ({status}); its output is above", self.name)
            }
        }
    }
}
