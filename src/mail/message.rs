//! A mail that is ready to leave, by either transport.

use uuid::Uuid;

use super::templates::Rendered;
use crate::config::Mailbox;

pub struct Message {
    /// The same on every retry.
    pub id: Uuid,
    pub to: String,
    pub reply_to: Option<Mailbox>,
    /// Whether it gets `Auto-Submitted` (RFC 3834), which keeps out-of-office replies away.
    pub is_automatic: bool,
    pub content: Rendered,
}
