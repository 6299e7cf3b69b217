//! The function's settings as the project's secrets. All have the prefix, so other functions keep theirs.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use secrecy::{ExposeSecret, SecretString};

use super::supabase_cli::SupabaseCli;
use crate::cli::Outcome;
use crate::config::{PREFIX, Settings, has_own_prefix, values};

/// Supabase gives the function the first two, and the templates are built into it.
const NOT_SENT: [&str; 3] = ["SUPABASE_URL", "SUPABASE_SECRET_KEY", "MAIL_TEMPLATES_DIR"];

pub struct Secrets {
    values: BTreeMap<String, SecretString>,
    /// The same, as a file for the Supabase CLI.
    file: String,
    /// Settings of an earlier deploy that are no longer set.
    stale: Vec<String>,
    /// Secrets with the plain name of a setting that is not set. They may be from before the prefix.
    unread: Vec<String>,
}

impl Secrets {
    /// `settings` have been read once, and `existing` are the names of the project's secrets.
    pub fn plan(
        settings: &mut Settings,
        flush_token: &SecretString,
        existing: &[String],
    ) -> Result<Self, String> {
        // The linked project's key has taken its place so far.
        settings.optional("GUESTPASS_SECRET_KEY", values::api_key);
        settings.finish().map_err(|error| error.to_string())?;
        let mut asked = settings.asked().clone();
        asked.retain(|name, _| !NOT_SENT.contains(&name.as_str()));
        asked.insert("FLUSH_TOKEN".into(), Some(flush_token.clone()));

        let mut secrets =
            Self { values: BTreeMap::new(), file: String::new(), stale: Vec::new(), unread: Vec::new() };
        for (plain, value) in asked {
            let name = format!("{PREFIX}{}", plain.trim_start_matches(PREFIX));
            match value {
                Some(value) => {
                    secrets.file += &line(&name, value.expose_secret())?;
                    secrets.values.insert(name, value);
                }
                None if has_own_prefix(&plain) => {}
                None if existing.contains(&name) => secrets.stale.push(name),
                None if existing.contains(&plain) => secrets.unread.push(plain),
                None => {}
            }
        }
        Ok(secrets)
    }

    pub async fn apply(&self, cli: &SupabaseCli) -> Outcome {
        cli.set_secrets(&self.file, &Vec::from_iter(self.values.values().map(ExposeSecret::expose_secret)))
            .await?;
        println!("set {} secrets", self.values.len());
        if !self.stale.is_empty() {
            cli.unset_secrets(&self.stale).await?;
            println!("removed {}", self.stale.join(", "));
        }
        Ok(())
    }
}

impl Display for Secrets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Set the secrets {}.", Vec::from_iter(self.values.keys().map(String::as_str)).join(", "))?;
        if !self.stale.is_empty() {
            write!(f, "\n   Remove those that your settings no longer have: {}.", self.stale.join(", "))?;
        }
        if !self.unread.is_empty() {
            write!(f, "\n   guestpass will not read the project's {}.", self.unread.join(", "))?;
            write!(f, " If any is meant for it, add that to your settings.")?;
        }
        Ok(())
    }
}

/// The Supabase CLI ends a bare value at a `#`. Inside quotes it has no escapes, but for `\n` and `\r` in double ones.
fn line(name: &str, value: &str) -> Result<String, String> {
    let fits = |quote: &char| {
        !value.contains(*quote) && !value.ends_with('\\') && (*quote != '"' || !value.contains('\\'))
    };
    let quote = ['\'', '`', '"'].into_iter().find(fits).filter(|_| !value.contains(['\n', '\r']));
    let quote = quote
        .ok_or(format!("{name} has quotes, a line break or a last \\ that the Supabase CLI cannot read"))?;
    Ok(format!("{name}={quote}{value}{quote}\n"))
}
