//! Erasing a client: forget them in the database, delete the account in Auth, and check that it is gone.

use uuid::Uuid;

use super::Invites;
use crate::domain::EmailAddress;
use crate::error::Result;

impl Invites {
    /// Each step can be repeated, so a retry finishes what a crash left.
    pub async fn erase(&self, user_id: Uuid) -> Result<()> {
        self.supabase.database.begin_erasure(user_id).await?;
        self.delete_account(user_id).await
    }

    /// The address need not have an account any more.
    pub async fn erase_address(&self, email: &EmailAddress) -> Result<()> {
        for user_id in self.supabase.database.begin_erasure_by_address(email).await? {
            self.delete_account(user_id).await?;
        }
        Ok(())
    }

    async fn delete_account(&self, user_id: Uuid) -> Result<()> {
        self.supabase.auth.delete_user(user_id).await?;
        self.supabase.database.finish_erasure(user_id).await
    }
}
