//! One method per SQL function on a request path. Each is one round trip and one transaction, and
//! checks the caller's right to the tablo itself.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use super::rpc::{Rpc, RpcError};
use crate::caller::{Caller, RequireMfa, SignedIn};
use crate::config::{DomainRules, SupabaseConfig};
use crate::domain::{
    AccessEnd, Client, Event, EventType, Invite, InviteMode, Invitee, Me, PersonalMessage, Role, StoredToken,
    TabloId, TokenHash,
};
use crate::error::{Code, Result};

/// What `guestpass_schema_version` must give at least: the number of the newest migration.
pub const SCHEMA_VERSION: u64 = include!(concat!(env!("OUT_DIR"), "/schema_version"));

pub struct Database {
    pub(super) rpc: Rpc,
    require_mfa: RequireMfa,
    /// `NOTIFY_INVITER`, for each function that may learn of an acceptance or a failed mail.
    pub notify_inviter: bool,
}

/// The fields of the SQL type `guestpass.terms` that the API fills in.
#[derive(Clone, Serialize)]
pub struct Terms {
    pub locale: Option<String>,
    pub ttl_hours: u32,
    pub cooldown_seconds: u32,
    pub invites_per_admin: u32,
    pub mails_per_address: u32,
    /// For a setup mail's event, where the database should not choose.
    pub event_type: Option<EventType>,
    pub role: Option<Role>,
    pub access_ends_at: Option<AccessEnd>,
    pub access_ends_offset: Option<i64>,
    pub personal_message: Option<PersonalMessage>,
    pub default_role: Role,
    #[serde(flatten)]
    pub domains: DomainRules,
    pub reminds: bool,
    pub notify_inviter: bool,
    pub invites_members: bool,
}

/// What the database made of one address.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Assessment {
    pub email: String,
    pub outcome: Outcome,
    /// The host's, for an invite that it refused.
    pub sentence: Option<String>,
    pub user_id: Option<Uuid>,
    pub retry_after: Option<u32>,
    #[serde(default)]
    pub mailed: bool,
    pub invite: Option<Invite>,
    /// The Postgres role to create the account with, on a confined project.
    pub auth_role: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    NeedsAccount,
    NeedsConfirmation,
    #[serde(untagged)]
    Invited(InviteMode),
    #[serde(untagged)]
    Refused(Code),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MemberRow {
    pub user_id: Uuid,
    pub email: String,
    #[serde(default)]
    pub is_guest: bool,
}

/// The order of a list of clients, with the last row of the page before.
pub enum ClientsAfter {
    Id(Option<Uuid>),
    Address(Option<(String, Uuid)>),
}

/// Each list holds the problems found, as sentences.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnosis {
    pub adapter: Vec<String>,
    pub reachable: Vec<String>,
    pub host: Vec<String>,
    pub unconfirmed_clients: u64,
    /// Access that housekeeping should have ended some time ago.
    pub overdue_ends: u64,
    pub seconds_without_round: Option<f64>,
    /// Tablos whose mail or timed work waits because the host's code raises, each with the error.
    pub held_up: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Rows<T> {
    pub rows: Vec<T>,
}

/// An answer with nothing to say still has a shape, so that nonsense cannot pass for success.
#[derive(Deserialize)]
pub(super) struct Done {
    #[serde(rename = "done")]
    _done: bool,
}

#[derive(Deserialize)]
struct Assessments {
    results: Vec<Assessment>,
}

impl Database {
    pub fn new(http: reqwest::Client, config: &SupabaseConfig) -> Self {
        Self { rpc: Rpc::new(http, config), require_mfa: config.require_mfa, notify_inviter: false }
    }

    /// Zero for a database without guestpass's migrations.
    pub async fn schema_version(&self) -> Result<u64, RpcError> {
        #[derive(Deserialize)]
        struct Schema {
            version: u64,
        }
        match self.rpc.call::<Schema>("guestpass_schema_version", json!({})).await {
            Err(RpcError::NotMigrated(_)) => Ok(0),
            result => Ok(result?.version),
        }
    }

    pub async fn diagnose(&self) -> Result<Diagnosis, RpcError> {
        self.rpc.call("guestpass_diagnose", json!({})).await
    }

    /// How many reminders housekeeping should have queued over ten minutes ago.
    pub async fn late_reminders(&self, days: &[u32]) -> Result<u64, RpcError> {
        #[derive(Deserialize)]
        struct Late {
            count: u64,
        }
        Ok(self.rpc.call::<Late>("guestpass_late_reminders", json!({ "p_days": days })).await?.count)
    }

    pub async fn member(&self, caller: Caller) -> Result<MemberRow> {
        self.call_as(caller, "guestpass_member", json!({})).await
    }

    pub async fn me(&self, user: SignedIn, tablo: Option<&TabloId>) -> Result<Me> {
        let arguments = json!({ "p_tablo_id": tablo, "p_has_client_token": user.has_client_token });
        self.call_as(user.caller, "guestpass_me", arguments).await
    }

    pub async fn tablo_user<T: DeserializeOwned>(&self, user: SignedIn, tablo: &TabloId) -> Result<T> {
        let arguments = json!({ "p_tablo_id": tablo, "p_has_client_token": user.has_client_token });
        self.call_as(user.caller, "guestpass_tablo_user", arguments).await
    }

    /// One assessment per invitee, in order. The addresses must be distinct.
    pub async fn invite(
        &self,
        caller: Caller,
        tablo: &TabloId,
        terms: &Terms,
        invitees: &[(&Invitee, StoredToken)],
    ) -> Result<Vec<Assessment>> {
        let rows: Vec<_> = invitees
            .iter()
            .map(|(Invitee { email, name }, token)| {
                json!({ "email": email, "name": name, "token_seed": token.seed, "token_hash": token.hash })
            })
            .collect();
        let arguments = json!({ "p_tablo_id": tablo, "p_terms": terms, "p_invitees": rows });
        let Assessments { results } = self.write_as(caller, "guestpass_invite", arguments).await?;
        if !results
            .iter()
            .map(|result| result.email.as_str())
            .eq(invitees.iter().map(|(invitee, _)| invitee.email.as_str()))
        {
            tracing::warn!("guestpass_invite answered for other addresses than it was given");
            return Err(Code::UpstreamUnavailable.into());
        }
        Ok(results)
    }

    /// Takes back part of what [`Self::invite`] counted against the admin's hour, `age` ago.
    pub async fn refund_invites(&self, admin_id: Uuid, count: usize, age: Duration) -> Result<()> {
        let arguments =
            json!({ "p_admin_id": admin_id, "p_count": count, "p_seconds_ago": age.as_secs_f64() });
        self.rpc.call::<Done>("guestpass_refund_invites", arguments).await?;
        Ok(())
    }

    pub async fn resend(
        &self,
        caller: Caller,
        tablo: &TabloId,
        invite_id: i64,
        terms: &Terms,
        token: &StoredToken,
    ) -> Result<Assessment> {
        let arguments = json!({
            "p_tablo_id": tablo, "p_invite_id": invite_id, "p_terms": terms, "p_token": token,
        });
        self.write_as(caller, "guestpass_resend", arguments).await
    }

    /// Gives the client's id.
    pub async fn renew(&self, hash: &TokenHash, terms: &Terms, token: &StoredToken) -> Result<Uuid> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Renewed {
            user_id: Uuid,
        }
        let arguments = json!({ "p_token_hash": hash, "p_terms": terms, "p_token": token });
        Ok(self.rpc.call::<Renewed>("guestpass_renew", arguments).await?.user_id)
    }

    pub async fn list_pending(
        &self,
        caller: Caller,
        tablo: &TabloId,
        search: Option<&str>,
        after: Option<i64>,
        limit: usize,
    ) -> Result<Vec<Invite>> {
        let arguments =
            json!({ "p_tablo_id": tablo, "p_search": search, "p_after": after, "p_limit": limit });
        Ok(self.call_as::<Rows<_>>(caller, "guestpass_list_pending", arguments).await?.rows)
    }

    pub async fn list_clients(
        &self,
        caller: Caller,
        tablo: &TabloId,
        search: Option<&str>,
        start: ClientsAfter,
        limit: usize,
    ) -> Result<Vec<Client>> {
        let (by_address, after, address) = match start {
            ClientsAfter::Id(id) => (false, id, None),
            ClientsAfter::Address(last) => {
                let (address, id) = last.unzip();
                (true, id, address)
            }
        };
        let arguments = json!({
            "p_tablo_id": tablo, "p_search": search, "p_by_address": by_address, "p_after": after,
            "p_after_address": address, "p_limit": limit,
        });
        Ok(self.call_as::<Rows<_>>(caller, "guestpass_list_clients", arguments).await?.rows)
    }

    pub async fn list_events(
        &self,
        caller: Caller,
        tablo: &TabloId,
        after: Option<i64>,
        limit: usize,
    ) -> Result<Vec<Event>> {
        let arguments =
            json!({ "p_tablo_id": tablo, "p_after": after, "p_limit": limit, "p_types": EventType::ALL });
        Ok(self.call_as::<Rows<_>>(caller, "guestpass_list_events", arguments).await?.rows)
    }

    pub async fn remove_client(&self, caller: Caller, tablo: &TabloId, user_id: Uuid) -> Result<()> {
        let arguments = json!({ "p_tablo_id": tablo, "p_user_id": user_id });
        self.write_as::<Done>(caller, "guestpass_remove_client", arguments).await?;
        Ok(())
    }

    pub async fn cancel(&self, caller: Caller, tablo: &TabloId, invite_id: i64) -> Result<()> {
        let arguments = json!({ "p_tablo_id": tablo, "p_invite_id": invite_id });
        self.write_as::<Done>(caller, "guestpass_cancel", arguments).await?;
        Ok(())
    }

    /// For a function that records who acted.
    pub(super) async fn write_as<T: DeserializeOwned>(
        &self,
        caller: Caller,
        function: &'static str,
        mut arguments: Value,
    ) -> Result<T> {
        arguments["p_via_operator"] = json!(caller.via_operator);
        self.call_as(caller, function, arguments).await
    }

    /// The one place where a caller becomes arguments, so that no function gets the id without the rule.
    pub(super) async fn call_as<T: DeserializeOwned>(
        &self,
        caller: Caller,
        function: &'static str,
        mut arguments: Value,
    ) -> Result<T> {
        arguments["p_caller"] = json!(caller.id);
        arguments["p_mfa"] = json!(caller.still_owes(self.require_mfa));
        Ok(self.rpc.call(function, arguments).await?)
    }
}
