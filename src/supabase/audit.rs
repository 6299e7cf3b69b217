//! The SQL functions behind `guestpass audit`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::database::Database;
use super::rpc::RpcError;
use crate::domain::{EmailAddress, Roles};

/// It asks about every account and may count many rows, so it gets all that Supabase allows a request.
pub(super) const DEADLINE: Duration = Duration::from_secs(60);

#[derive(Deserialize, Serialize)]
pub struct Audit {
    pub confined: bool,
    /// Absent while clients are not confined, and on a schema that is yet to be upgraded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tenant: Option<Tenant>,
    pub reach: Vec<Reachable>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

#[derive(Deserialize, Serialize)]
pub struct Tenant {
    /// `declared`, `derived` or `unknown`.
    pub source: String,
    pub path: Option<Vec<String>>,
    pub members: Option<String>,
    pub description: String,
}

#[derive(Deserialize, Serialize)]
pub struct Reachable {
    pub kind: String,
    pub name: String,
    pub privileges: Vec<String>,
    pub columns: Vec<String>,
    pub shared: bool,
    /// The clauses as one sentence.
    pub rule: String,
    /// Empty on a schema that is yet to be upgraded.
    #[serde(default)]
    pub clauses: Vec<String>,
    /// Shared with `share_empty`.
    #[serde(default)]
    pub is_empty: bool,
}

#[derive(Deserialize, Serialize)]
pub struct Finding {
    pub object: String,
    pub problem: String,
    /// SQL that mends it. Only a warning may have none.
    pub fix: Option<String>,
    /// A heading that warnings of one kind share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// What tells it from the others under that heading, beside its object.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

impl Finding {
    pub fn warning(object: &str, problem: String) -> Self {
        Self { object: object.into(), problem, fix: None, group: None, detail: None }
    }
}

#[derive(Deserialize)]
pub struct SettingsAudit {
    pub warnings: Vec<Finding>,
    pub assumed: Vec<String>,
}

impl Database {
    pub async fn audit(&self) -> Result<Audit, RpcError> {
        #[derive(Deserialize)]
        struct Catalog {
            findings: Value,
        }
        let arguments = match self.rpc.call_within(DEADLINE, "guestpass_audit_catalog", json!({})).await {
            Ok(Catalog { findings }) => {
                json!({ "p_findings": findings, "p_outcomes": self.trial_outcomes().await? })
            }
            // A schema that is yet to be upgraded does it all in one call.
            Err(RpcError::NotMigrated(_)) => json!({}),
            Err(error) => return Err(error),
        };
        self.rpc.call_within(DEADLINE, "guestpass_audit", arguments).await
    }

    /// Each call makes as many trials as fit in a request, and at least one.
    async fn trial_outcomes(&self) -> Result<Vec<Value>, RpcError> {
        #[derive(Deserialize)]
        struct Page {
            outcomes: Vec<Value>,
            is_finished: bool,
        }
        let mut outcomes = Vec::new();
        loop {
            let arguments = json!({ "p_done": outcomes.len() });
            let page: Page = self.rpc.call_within(DEADLINE, "guestpass_audit_trials", arguments).await?;
            outcomes.extend(page.outcomes);
            if page.is_finished {
                return Ok(outcomes);
            }
        }
    }

    /// `None` stands for a setting that is not set.
    pub async fn audit_settings(
        &self,
        roles: Option<&Roles>,
        client_sign_up: Option<bool>,
    ) -> Result<SettingsAudit, RpcError> {
        let arguments = json!({ "p_roles": roles.map(Roles::names), "p_client_sign_up": client_sign_up });
        self.rpc.call_within(DEADLINE, "guestpass_audit_settings", arguments).await
    }

    /// How many rows a guest reads in each relation, or `None` where the read fails. Nothing for an
    /// address that is no guest's.
    pub async fn rows_read_by(
        &self,
        email: &EmailAddress,
    ) -> Result<Option<BTreeMap<String, Option<u64>>>, RpcError> {
        #[derive(Deserialize)]
        struct Account {
            claims: Value,
        }
        #[derive(Deserialize)]
        struct Counts {
            rows: BTreeMap<String, Option<u64>>,
        }
        let Account { claims } = self.rpc.call("guestpass_audit_claims", json!({ "p_email": email })).await?;
        if claims.is_null() {
            return Ok(None);
        }
        let counts = self.rpc.call_within(DEADLINE, "guestpass_audit_rows", json!({ "p_claims": claims }));
        counts.await.map(|Counts { rows }| Some(rows))
    }
}
