//! `guestpass audit`: prints what the database says that a client can reach.

mod text;

use std::collections::BTreeMap;

use serde::Serialize;

pub use self::text::describe;
use super::inspection::Inspection;
use super::{Outcome, suggest};
use crate::config::{AuditConfig, Settings};
use crate::domain::EmailAddress;
use crate::supabase::{Audit, Auth, Database, Finding, Sample};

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
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<Sample>,
    /// What was taken for a setting that is not set.
    assumed: Vec<String>,
}

pub async fn run(mut settings: Settings, options: Options) -> Outcome {
    let config = AuditConfig::read(&mut settings);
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
    let mut report = Report { passed: false, audit, rows, sample: None, assumed: Vec::new() };
    if report.audit.confined {
        complete(&mut report, database, &config).await?;
    }
    report.passed = report.audit.findings.is_empty();
    println!("{}", if options.json { serde_json::to_string_pretty(&report)? } else { text::render(&report) });

    match report.audit.findings.len() {
        0 => Ok(()),
        1 => Err("the audit failed, with 1 finding".into()),
        count => Err(format!("the audit failed, with {count} findings").into()),
    }
}

/// Adds what takes calls of its own: the comparison of rows, and the warnings that depend on settings.
async fn complete(report: &mut Report, database: &Database, config: &AuditConfig) -> Outcome {
    let audit = &mut report.audit;
    if audit.tenant.is_none() {
        let problem = "It is older than this command, so no rows were compared. Run `guestpass migrations`.";
        audit.warnings.insert(0, Finding::warning("guestpass's schema", problem.into()));
        return Ok(());
    }
    let comparison = database.compare_rows(!audit.findings.is_empty()).await?;
    let of_settings = database.audit_settings(config.roles.as_ref(), config.client_sign_up).await?;
    audit.findings.extend(comparison.findings);
    audit.warnings.splice(0..0, comparison.warnings.into_iter().chain(of_settings.warnings));
    report.sample = Some(comparison.sample);
    report.assumed = of_settings.assumed;
    Ok(())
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
    Some(Finding::warning("sign-ups", problem))
}
