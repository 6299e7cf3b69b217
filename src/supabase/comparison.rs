//! The audit's comparison of the rows that guests read with those that their admins read.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::audit::{DEADLINE, Finding};
use super::database::Database;
use super::rpc::RpcError;

#[derive(Default)]
pub struct Comparison {
    pub sample: Sample,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

#[derive(Default, Serialize)]
pub struct Sample {
    pub tablos: u64,
    /// The tables, views and buckets in which a guest read rows.
    pub tables: u64,
    pub rows: u64,
    /// The tables in which a limit on rows or time was met.
    pub partial: Vec<String>,
    /// The ids of the tablos whose rows were checked only for their tenant.
    pub without_admin: Vec<String>,
    pub skipped: Vec<Skipped>,
}

/// A table that was not compared with what an admin reads.
#[derive(Serialize)]
pub struct Skipped {
    pub object: String,
    pub reason: String,
}

#[derive(Deserialize)]
struct Page {
    done: u64,
    is_finished: bool,
    tablos: u64,
    without_admin: Vec<String>,
    tables: Vec<Table>,
}

#[derive(Deserialize)]
struct Table {
    object: String,
    rows: u64,
    is_partial: bool,
    skipped: Option<String>,
    finding: Option<Finding>,
    warning: Option<Finding>,
}

impl Database {
    /// Each call does as many tables as fit in a request, and at least one.
    pub async fn compare_rows(&self, has_findings: bool) -> Result<Comparison, RpcError> {
        let mut comparison = Comparison::default();
        let mut done = 0;
        loop {
            let call = self.rpc.call_within(
                DEADLINE,
                "guestpass_audit_comparison",
                json!({ "p_done": done, "p_has_findings": has_findings }),
            );
            let page: Page = call.await?;
            (comparison.sample.tablos, comparison.sample.without_admin) = (page.tablos, page.without_admin);
            page.tables.into_iter().for_each(|table| comparison.add(table));
            if page.is_finished {
                return Ok(comparison);
            }
            done = page.done;
        }
    }
}

impl Comparison {
    fn add(&mut self, Table { object, rows, is_partial, skipped, finding, warning }: Table) {
        self.sample.tables += u64::from(rows > 0);
        self.sample.rows += rows;
        self.sample.partial.extend(is_partial.then(|| object.clone()));
        self.sample.skipped.extend(skipped.map(|reason| Skipped { object, reason }));
        self.findings.extend(finding);
        self.warnings.extend(warning);
    }
}
