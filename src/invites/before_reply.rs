//! `MAIL_BEFORE_REPLY`: keeps a request open, and so the process awake, while the sender tries its mail.

use std::time::Duration;

use uuid::Uuid;

use super::Invites;
use crate::platform;

const PATIENCE: Duration = Duration::from_secs(3);
const ASK_EVERY: Duration = Duration::from_millis(80);

impl Invites {
    /// Waits for the new mail to or about these clients, whichever replica sends it. It cannot fail: what
    /// has not left stays queued.
    pub async fn await_mail(&self, client_ids: &[Uuid]) {
        if !self.config.lifecycle.mail_before_reply || client_ids.is_empty() {
            return;
        }
        let tried = async {
            while self.supabase.database.hurry_mail(client_ids).await.is_ok_and(|untried| untried > 0) {
                self.mail_queued.notify_one();
                platform::sleep(ASK_EVERY).await;
            }
        };
        platform::timeout(PATIENCE, tried).await.ok();
    }
}
