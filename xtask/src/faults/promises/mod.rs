//! The one check that ends every run, over the database, Auth and the inbox.

use std::collections::{BTreeSet, HashSet};
use std::fmt;

use anyhow::Result;
use reqwest::Method;
use serde_json::{Value, json};

use super::caller::Caller;
use super::mailbox::Letter;
use super::operation::Act;
use super::site::Site;

pub const SIGNS_IN: &str = "the last password that was set signs in";
pub const READS_OWN_TABLOS: &str = "a client reads the tablos that are due to them, and no others";

/// What was seen from outside.
#[derive(Clone)]
pub struct Evidence {
    pub acts: Vec<Act>,
    pub letters: Vec<Letter>,
    /// `RESEND_COOLDOWN_SECONDS`, within which an earlier mail serves a repeat too.
    pub cooldown_seconds: i32,
}

pub struct Violation {
    pub promise: String,
    detail: String,
}

/// For the addresses in the evidence, once the site has come to rest.
pub async fn check(site: &Site, evidence: &Evidence) -> Result<Vec<Violation>> {
    let (acts, letters) = (json!(evidence.acts), json!(evidence.letters));
    site.db
        .execute("select witness.load($1, $2, $3)", &[&acts, &letters, &evidence.cooldown_seconds])
        .await?;

    let mut violations = Vec::new();
    for promise in views(site).await? {
        let breaches =
            site.db.query(&format!("select p::text from promises.\"{promise}\" p limit 5"), &[]).await?;
        violations
            .extend(breaches.iter().map(|row| Violation { promise: promise.clone(), detail: row.get(0) }));
    }

    let onboarded = "select distinct on (email) email, password,
            array(select tablo_id from witness.due_access d where d.email = w.email)
        from witness.writes w where password is not null order by email, id desc";
    for client in site.db.query(onboarded, &[]).await? {
        let (email, due): (String, Vec<String>) = (client.get(0), client.get(2));
        let Some(token) = site.project.sign_in(&email, client.get(1)).await? else {
            violations.push(Violation { promise: SIGNS_IN.into(), detail: email });
            continue;
        };
        let readable = readable_tablos(site, &token).await?;
        if readable != due.into_iter().collect() {
            violations.push(Violation {
                promise: READS_OWN_TABLOS.into(),
                detail: format!("{email} {readable:?}"),
            });
        }
    }
    Ok(violations)
}

impl Evidence {
    pub fn gather(caller: &Caller<'_>, cooldown_seconds: i32) -> Self {
        let acts = caller.ledger.borrow().clone();
        let emails: HashSet<&str> = acts.iter().map(|act| act.email.as_str()).collect();
        let letters = caller.site.mailbox.letters(|letter| emails.contains(letter.email.as_str()));
        Self { acts, letters, cooldown_seconds }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\": {}", self.promise, self.detail)
    }
}

pub async fn views(site: &Site) -> Result<Vec<String>> {
    let rows =
        site.db.query("select viewname::text from pg_views where schemaname = 'promises'", &[]).await?;
    Ok(rows.iter().map(|row| row.get(0)).collect())
}

async fn readable_tablos(site: &Site, token: &str) -> Result<BTreeSet<String>> {
    let response = site.browser(Method::GET, "/rest/v1/tablos?select=id").bearer_auth(token).send().await?;
    let rows: Vec<Value> = response.error_for_status()?.json().await?;
    Ok(rows.iter().filter_map(|row| row["id"].as_str().map(str::to_owned)).collect())
}
