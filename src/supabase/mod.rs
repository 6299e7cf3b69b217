//! Everything that talks to Supabase. It holds no rules about invites.

mod audit;
mod auth;
mod comparison;
mod database;
mod gate;
mod lifecycle;
mod links;
mod outbox;
mod rpc;
mod shared_secret;
mod sharing;
mod signing_keys;
mod upstream;
mod user_tokens;

pub use audit::{Audit, Finding, Reachable};
pub use auth::{Auth, Creation, PasswordUpdate};
pub use comparison::Sample;
pub use database::{Assessment, ClientsAfter, Database, MemberRow, Outcome, SCHEMA_VERSION, Terms};
pub use gate::is_gate_missing;
pub use lifecycle::{ClientChange, GuestSupport, Leftover, Schedule};
pub use links::{Claim, DeadLink, Link};
pub use outbox::{ClaimedMail, MailKind, MailOutcome, MailReport, QueuedMail};
pub use sharing::{Suggestion, Suggestions};
pub use signing_keys::usable_key;
pub use upstream::describe;
pub use user_tokens::UserTokens;

use crate::config::{ConfigError, SupabaseConfig};
use crate::error::{Code, Error, Result};

pub struct Supabase {
    pub auth: Auth,
    pub database: Database,
    pub user_tokens: UserTokens,
    /// Resend shares it, so that every HTTP call has the same rules.
    pub http: reqwest::Client,
}

impl Supabase {
    pub fn new(config: SupabaseConfig) -> Result<Self, ConfigError> {
        let http = upstream::client()?;
        let auth = Auth::new(http.clone(), config.clone());
        Ok(Self {
            database: Database::new(http.clone(), &config),
            user_tokens: UserTokens::new(&config, auth.clone()),
            auth,
            http,
        })
    }

    /// Fails, with a sentence that may be shown to anyone, unless requests can be served.
    pub async fn check_ready(&self) -> Result<()> {
        let (auth, version) = tokio::join!(self.auth.health(), self.database.schema_version());
        let unready = |what: &str, cause: Error| cause.code.because(what);
        let version = version.map_err(|error| unready("The database cannot be reached.", error.into()))?;
        if version < SCHEMA_VERSION {
            return Err(Code::UpstreamUnavailable.because(
                "The database is not migrated for this version of guestpass. Run `guestpass migrations` and push them.",
            ));
        }
        auth.map_err(|fault| unready("Supabase Auth cannot be reached.", fault.into()))
    }
}
