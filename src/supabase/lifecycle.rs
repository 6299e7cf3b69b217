//! One method per SQL function for roles, end dates, housekeeping and the operator.

use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::database::{Database, Done, Rows};
use super::rpc::RpcError;
use crate::caller::Caller;
use crate::config::DomainRules;
use crate::domain::{AccessEnd, Client, ClientAccount, EmailAddress, Role, TabloId};
use crate::error::Result;

/// `None` leaves a thing as it is.
pub struct ClientChange {
    pub role: Option<Role>,
    pub access_ends_at: Option<Option<AccessEnd>>,
}

/// The SQL type `guestpass.schedule`.
#[derive(Serialize)]
pub struct Schedule {
    pub reminder_days: Option<Vec<u32>>,
    pub warning_days: Option<Vec<u32>>,
    pub notify_inviter: bool,
    #[serde(flatten)]
    pub domains: DomainRules,
    pub default_role: Option<Role>,
    pub retention_days: Option<u32>,
}

/// The due work that a batch has left.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Leftover {
    /// The batch was full.
    pub more: bool,
    /// A request, the mail sender or another batch held a lock that it needed.
    #[serde(default)]
    pub passed_over: bool,
}

/// One batch of housekeeping.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct HousekeepingBatch {
    #[serde(flatten)]
    pub leftover: Leftover,
    pub may_have_mail: bool,
    /// What the host's code raised for a row that was put off.
    pub problem: Option<String>,
    /// Why a whole job was undone. The others were done.
    pub failure: Option<String>,
    /// What is wrong with the gate on a confined project, and the SQL that mends it.
    pub gate_problem: Option<String>,
}

/// One batch of deleting unused accounts.
#[derive(Deserialize)]
pub struct DeletionBatch {
    #[serde(flatten)]
    pub leftover: Leftover,
    /// Why an account could not be deleted, where it is not that a row of the host's needs it.
    pub problem: Option<String>,
}

/// What the project has of the things that members as guests need.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct GuestSupport {
    pub confined: bool,
    pub has_mark_member: bool,
    pub has_client_tablos: bool,
}

impl Database {
    pub async fn tablo_name(&self, caller: Caller, tablo: &TabloId) -> Result<String> {
        #[derive(Deserialize)]
        struct Tablo {
            name: String,
        }
        Ok(self
            .call_as::<Tablo>(caller, "guestpass_describe_tablo", json!({ "p_tablo_id": tablo }))
            .await?
            .name)
    }

    pub async fn change_client(
        &self,
        caller: Caller,
        tablo: &TabloId,
        user_id: Uuid,
        change: &ClientChange,
    ) -> Result<Client> {
        let arguments = json!({
            "p_tablo_id": tablo, "p_user_id": user_id, "p_role": change.role,
            "p_sets_end": change.access_ends_at.is_some(), "p_ends_at": change.access_ends_at,
            "p_ends_offset": change.access_ends_at.flatten().map(AccessEnd::offset_minutes),
        });
        self.write_as(caller, "guestpass_change_client", arguments).await
    }

    pub async fn list_all_clients(
        &self,
        email: Option<&EmailAddress>,
        after: Option<Uuid>,
        limit: usize,
    ) -> Result<Vec<ClientAccount>> {
        let arguments = json!({ "p_email": email, "p_after": after, "p_limit": limit });
        Ok(self.rpc.call::<Rows<_>>("guestpass_list_all_clients", arguments).await?.rows)
    }

    pub async fn begin_erasure(&self, user_id: Uuid) -> Result<()> {
        self.act_on("guestpass_begin_erasure", user_id).await
    }

    /// Gives the accounts that Auth has yet to delete.
    pub async fn begin_erasure_by_address(&self, email: &EmailAddress) -> Result<Vec<Uuid>> {
        let arguments = json!({ "p_email": email });
        Ok(self.rpc.call::<Rows<_>>("guestpass_begin_erasure_by_address", arguments).await?.rows)
    }

    /// Fails while the account is still there.
    pub async fn finish_erasure(&self, user_id: Uuid) -> Result<()> {
        self.act_on("guestpass_finish_erasure", user_id).await
    }

    pub async fn promote(&self, user_id: Uuid) -> Result<()> {
        self.act_on("guestpass_promote", user_id).await
    }

    pub async fn promote_self(&self, user_id: Uuid, has_client_token: bool) -> Result<()> {
        let arguments = json!({ "p_caller": user_id, "p_has_client_token": has_client_token });
        self.rpc.call::<Done>("guestpass_promote_self", arguments).await?;
        Ok(())
    }

    pub async fn guest_support(&self) -> Result<GuestSupport, RpcError> {
        self.rpc.call("guestpass_guest_support", json!({})).await
    }

    pub async fn delete_unused_accounts(&self, unless_within_seconds: Option<u64>) -> Result<DeletionBatch> {
        Ok(self
            .rpc
            .call(
                "guestpass_delete_unused_accounts",
                json!({ "p_unless_within_seconds": unless_within_seconds }),
            )
            .await?)
    }

    pub async fn run_housekeeping(&self, schedule: &Schedule) -> Result<HousekeepingBatch> {
        Ok(self.rpc.call("guestpass_mail_tidy", json!({ "p_schedule": schedule })).await?)
    }

    async fn act_on(&self, function: &'static str, user_id: Uuid) -> Result<()> {
        self.rpc.call::<Done>(function, json!({ "p_user_id": user_id })).await?;
        Ok(())
    }
}
