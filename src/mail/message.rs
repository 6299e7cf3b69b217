//! A mail that is ready to leave, by either transport.

use lettre::message::Mailbox;
use uuid::Uuid;

use super::templates::Rendered;

pub struct Message {
    /// The same on every retry.
    pub id: Uuid,
    pub to: String,
    pub reply_to: Option<Mailbox>,
    /// Whether it gets `Auto-Submitted` (RFC 3834), which keeps out-of-office replies away.
    pub is_automatic: bool,
    pub content: Rendered,
}
