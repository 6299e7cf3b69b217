//! The SQL functions that print sharing calls.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::audit::DEADLINE;
use super::database::Database;
use super::rpc::RpcError;

#[derive(Deserialize, Serialize)]
pub struct Suggestion {
    /// None for a note that stands alone, such as why a table cannot be shared as it is.
    pub call: Option<String>,
    pub note: Option<String>,
}

#[derive(Deserialize)]
pub struct Suggestions {
    pub suggestions: Vec<Suggestion>,
    /// Missing on a schema that is yet to be upgraded.
    #[serde(default)]
    pub unknown_tables: Vec<String>,
}

impl Database {
    /// For these tables and what they need, or else for all.
    pub async fn sharing_suggestions(&self, tables: Option<&[String]>) -> Result<Suggestions, RpcError> {
        let arguments = tables.map_or(json!({}), |tables| json!({ "p_tables": tables }));
        self.rpc.call_within(DEADLINE, "guestpass_audit_suggestions", arguments).await
    }

    /// None where clients are not confined.
    pub async fn sharing_calls(&self) -> Result<Vec<String>, RpcError> {
        #[derive(Deserialize)]
        struct Reply {
            calls: Vec<String>,
        }
        let reply = self.rpc.call_within(DEADLINE, "guestpass_sharing_calls", json!({}));
        reply.await.map(|Reply { calls }| calls)
    }
}
