//! Erasing a client: forget them in the database, delete the account in Auth, and check that it is gone.

use uuid::Uuid;

use super::Invites;
use crate::error::Result;

impl Invites {
    /// Each step can be repeated, so a retry finishes what a crash left.
    pub async fn erase(&self, user_id: Uuid) -> Result<()> {
        self.supabase.database.begin_erasure(user_id).await?;
        self.supabase.auth.delete_user(user_id).await?;
        self.supabase.database.finish_erasure(user_id).await
    }
}
