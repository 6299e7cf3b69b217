//! The use cases that span more than one call to Supabase. Nothing here knows HTTP.

mod accounts;
mod before_reply;
mod erase;
mod housekeeping;
mod invite;
mod manage;
mod members;
mod setup;

use std::sync::Arc;

use tokio::sync::Notify;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

#[cfg(target_family = "wasm")]
pub use self::housekeeping::EVERY as HOUSEKEEPING_EVERY;
pub use self::invite::InviteOptions;
use crate::config::InviteConfig;
use crate::domain::{Invite, InviteMode, TokenKey};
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

#[derive(Clone)]
pub struct Invited {
    pub mode: InviteMode,
    pub mailed: bool,
    pub invite: Option<Invite>,
    pub client_id: Option<Uuid>,
}
