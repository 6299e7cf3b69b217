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

impl Database {
    pub async fn sharing_suggestions(&self) -> Result<Vec<Suggestion>, RpcError> {
        #[derive(Deserialize)]
        struct Reply {
            suggestions: Vec<Suggestion>,
        }
        let reply = self.rpc.call_within(DEADLINE, "guestpass_audit_suggestions", json!({}));
        reply.await.map(|Reply { suggestions }| suggestions)
    }
}
