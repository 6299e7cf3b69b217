//! The use cases that span more than one call to Supabase. Nothing here knows HTTP.

mod before_reply;
mod erase;
mod housekeeping;
mod invite;
mod manage;
mod setup;

use std::sync::Arc;

use tokio::sync::Notify;
use tokio_util::task::TaskTracker;

pub use self::invite::{InviteOptions, Invited};
use crate::config::InviteConfig;
use crate::domain::TokenKey;
use crate::supabase::Supabase;

pub struct Invites {
    pub supabase: Arc<Supabase>,
    pub config: InviteConfig,
    pub token_key: TokenKey,
    /// The deadline of one call to Supabase.
    pub upstream_timeout: std::time::Duration,
    /// Wakes this process's mail sender.
    pub mail_queued: Arc<Notify>,
    /// Work that must end even if its caller hangs up. Shutdown waits for it.
    pub background: TaskTracker,
}
