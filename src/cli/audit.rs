//! `guestpass audit`: prints what the database says that a client can reach.

use std::collections::BTreeMap;

use serde::Serialize;

use super::inspection::Inspection;
use super::{Outcome, printable, suggest};
use crate::config::Settings;
use crate::domain::EmailAddress;
use crate::supabase::{Audit, Auth, Finding, Reachable};

#[derive(clap::Args)]
pub struct Options {
    /// Print one JSON object.
    #[arg(long)]
    json: bool,
    /// Also count the rows that this guest can read. It changes nothing.
    #[arg(long = "as", value_name = "ADDRESS", value_parser = |text: &str| EmailAddress::parse(text))]
    client: Option<EmailAddress>,
    #[command(flatten)]
    suggest: suggest::Suggest,
}

#[derive(Serialize)]
struct Report {
    passed: bool,
    #[serde(flatten)]
    audit: Audit,
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<BTreeMap<String, Option<u64>>>,
}

pub async fn run(settings: Settings, options: Options) -> Outcome {
    let inspection = Inspection::open(settings)?;
    if options.suggest.is_asked {
        return suggest::run(&inspection, &options.suggest, options.json).await;
    }
    let (auth, database) = (&inspection.supabase.auth, &inspection.supabase.database);
    let mut audit = inspection.explained(database.audit().await).await?;
    audit.warnings.extend(open_sign_ups(auth).await);
    let rows = match &options.client {
        Some(email) => Some(database.rows_read_by(email).await?.ok_or_else(|| {
            format!("{} is no client's address, nor that of a member who is a guest", email.as_str())
        })?),
        None => None,
    };
    let report = Report { passed: audit.findings.is_empty(), audit, rows };
    println!("{}", if options.json { serde_json::to_string_pretty(&report)? } else { report.text() });

    match report.audit.findings.len() {
        0 => Ok(()),
        1 => Err("the audit failed, with 1 finding".into()),
        count => Err(format!("the audit failed, with {count} findings").into()),
    }
}

pub fn describe(Finding { object, problem, fix, .. }: &Finding) -> String {
    let fix = fix.iter().map(|sql| format!("\n{}", printable(sql)));
    format!("{}: {}{}", printable(object), printable(problem), fix.collect::<String>())
}

async fn open_sign_ups(auth: &Auth) -> Option<Finding> {
    let problem = match auth.ways_in().await {
        Ok(ways) if ways.sign_up || ways.anonymous => format!(
            "Auth's {} open, so a client, like anyone, can make a second account that is `authenticated`.",
            if ways.anonymous { "anonymous sign-in is" } else { "sign-ups are" }
        ),
        Ok(_) => return None,
        Err(fault) => format!("Auth did not say whether they are open: {fault}"),
    };
    Some(Finding { object: "sign-ups".into(), problem, fix: None, group: None })
}

impl Report {
    fn text(&self) -> String {
        let verdict = if self.passed { "Passed: clients reach only what is shared." } else { "" };
        let parts = [
            self.table(),
            notes("warn", &self.audit.warnings),
            notes("FAIL", &self.audit.findings),
            verdict.into(),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }

    /// A line for each thing, with its columns and its rule's further clauses below it.
    fn table(&self) -> String {
        let rows = |name: &str| match self.rows.as_ref().and_then(|rows| rows.get(name)) {
            Some(Some(count)) => count.to_string(),
            Some(None) => "fails".into(),
            None => String::new(),
        };
        let mut lines = Vec::new();
        for Reachable { kind, name, columns, rule, clauses, .. } in &self.audit.reach {
            let mut clauses = clauses.iter().map(|clause| printable(clause));
            let first = clauses.next().unwrap_or_else(|| printable(rule));
            lines.push([kind.clone(), printable(name), rows(name), first]);
            let columns =
                (!columns.is_empty()).then(|| printable(&format!("columns: {}", columns.join(", "))));
            let below = |text| [String::new(), String::new(), String::new(), text];
            lines.extend(columns.into_iter().chain(clauses).map(below));
        }
        // An `authenticated` client reads what the client role does not.
        for name in self.rows.iter().flat_map(BTreeMap::keys) {
            if self.audit.reach.iter().all(|reached| reached.name != *name) {
                lines.push(["table".into(), printable(name), rows(name), "open to signed-in users".into()]);
            }
        }
        if lines.is_empty() {
            return String::new();
        }
        let heading = ["KIND", "NAME", if self.rows.is_some() { "ROWS" } else { "" }, "A CLIENT REACHES"];
        lines.insert(0, heading.map(String::from));
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let (kinds, names, counts) = (width(0), width(1), width(2));
        let gap = if counts == 0 { "" } else { "  " };
        let line = |[kind, name, count, rule]: &[String; 4]| {
            format!("{kind:kinds$}  {name:names$}  {count:>counts$}{gap}{rule}")
        };
        lines.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}

/// Those of one group are printed as its heading and their names, unless there is only one.
fn notes(verdict: &str, findings: &[Finding]) -> String {
    let note = |alike: &[Finding]| {
        let text = match alike {
            [Finding { group: Some(heading), fix, .. }, _, ..] => {
                let names: Vec<_> = alike.iter().map(|finding| printable(&finding.object)).collect();
                let lines =
                    names.chunks(4).map(|names| names.join(", ")).chain(fix.as_deref().map(printable));
                format!("{heading} ({}):\n{}", alike.len(), lines.collect::<Vec<_>>().join("\n"))
            }
            _ => alike.iter().map(describe).collect(),
        };
        format!("{verdict}  {}", text.replace('\n', "\n      "))
    };
    let groups = findings.chunk_by(|one, next| one.group.is_some() && one.group == next.group);
    groups.map(note).collect::<Vec<_>>().join("\n")
}
