//! The SQL functions behind `guestpass audit`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::database::Database;
use super::rpc::RpcError;
use crate::domain::EmailAddress;

/// It asks about every account and may count many rows, so it gets all that Supabase allows a request.
pub(super) const DEADLINE: Duration = Duration::from_secs(60);

#[derive(Deserialize, Serialize)]
pub struct Audit {
    pub confined: bool,
    pub reach: Vec<Reachable>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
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
}

impl Database {
    pub async fn audit(&self) -> Result<Audit, RpcError> {
        self.rpc.call_within(DEADLINE, "guestpass_audit", json!({})).await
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
