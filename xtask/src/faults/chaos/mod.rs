//! Random operations on three replicas, while everything around them is killed and restarted.

pub mod bad_tenant;
mod crowd;
mod fleet;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use futures_util::future::try_join_all;

use self::crowd::Crowd;
use self::fleet::{COOLDOWN_SECONDS, Fleet, Strike};
use super::caller::{Caller, NO_ANSWER, OK, UNAVAILABLE};
use super::mailbox::Transport;
use super::options::Options;
use super::promises::{self, Evidence};
use super::site::Site;
use crate::figures::table;
use crate::waiting::eventually;

const CALLERS: usize = 12;
/// Strikes go by the count of operations, not by the clock, so a fast machine gets as many.
const OPERATIONS_PER_STRIKE: usize = 40;
const TRIES: usize = 3;
const RETRY_PAUSE: Duration = Duration::from_millis(300);

/// How an operation ended: done, refused for a reason, or lost to an outage.
type Tally = BTreeMap<&'static str, [usize; 3]>;

struct Report {
    transport: Transport,
    tally: Tally,
    facts: Vec<(&'static str, String)>,
    failures: Vec<String>,
}

pub async fn run(site: &Site, options: &Options) -> Result<Vec<String>> {
    let mut rng = Rng::with_seed(options.seed);
    let mut transports = vec![Transport::Resend, Transport::Smtp];
    transports.truncate(if options.quick { 1 } else { 2 });
    let operations = if options.quick { OPERATIONS_PER_STRIKE * Strike::ALL.len() } else { 2000 };
    let mut reports = Vec::new();
    for transport in transports {
        reports.push(run_on(site, transport, operations, rng.fork()).await?);
    }

    let heads: Vec<_> = reports.iter().map(|report| format!("Through {}", report.transport)).collect();
    let heads: Vec<_> = heads.iter().map(String::as_str).collect();
    let row = |name: &str, cell: &dyn Fn(&Report) -> String| {
        println!("| {name} | {} |", reports.iter().map(cell).collect::<Vec<_>>().join(" | "));
    };
    table(&[&["Done / refused / lost to an outage"], &heads[..]].concat());
    for name in reports[0].tally.keys() {
        row(name, &|report| report.tally.get(name).unwrap_or(&[0; 3]).map(|n| n.to_string()).join(" / "));
    }
    table(&[&["In all"], &heads[..]].concat());
    for (index, (name, _)) in reports[0].facts.iter().enumerate() {
        row(name, &|report| report.facts[index].1.clone());
    }
    Ok(reports.into_iter().flat_map(|report| report.failures).collect())
}

async fn run_on(site: &Site, transport: Transport, operations: usize, mut rng: Rng) -> Result<Report> {
    bad_tenant::add(site).await?;
    let fleet = Fleet::start(site, transport).await?;
    let (caller, crowd, tally) = (Caller::new(site), Crowd::new(site, transport), RefCell::new(Tally::new()));
    let (mut strikes, mut dealt) = (Vec::new(), BTreeMap::<Strike, usize>::new());

    for _ in 0..operations / OPERATIONS_PER_STRIKE {
        if strikes.is_empty() {
            strikes.extend(Strike::ALL);
            rng.shuffle(&mut strikes);
        }
        let (strike, begun) = (strikes.remove(0), Cell::new(0));
        *dealt.entry(strike).or_default() += 1;
        let (moment, strike_rng) = (rng.usize(CALLERS..OPERATIONS_PER_STRIKE), rng.fork());
        let havoc = async {
            eventually("the callers", async || Ok((begun.get() > moment).then_some(()))).await?;
            let suffering = fleet.suffer(strike, strike_rng);
            match strike {
                Strike::Replica => bad_tenant::delete_a_tablo_after(site, suffering).await?,
                _ => suffering.await?,
            }
            site.offer_to_release().await
        };
        let work = async |mut rng: Rng| {
            while begun.replace(begun.get() + 1) < OPERATIONS_PER_STRIKE {
                let operation = crowd.draw(&mut rng).await?;
                let mut ending = 2;
                for _ in 0..TRIES {
                    match caller.send(&fleet.url(&mut rng), &operation).await.as_str() {
                        UNAVAILABLE | NO_ANSWER => tokio::time::sleep(RETRY_PAUSE).await,
                        answer => {
                            ending = usize::from(answer != OK);
                            break;
                        }
                    }
                }
                tally.borrow_mut().entry(operation.name()).or_default()[ending] += 1;
            }
            anyhow::Ok(())
        };
        tokio::try_join!(havoc, try_join_all((0..CALLERS).map(|_| work(rng.fork()))))?;
    }
    fleet.recover().await?;
    let of_bad_tenant = bad_tenant::remove(site).await?;

    let violations = promises::check(site, &Evidence::gather(&caller, COOLDOWN_SECONDS)).await?;
    let mut failures: Vec<_> =
        violations.iter().map(|it| format!("chaos through {transport}: {it}")).collect();
    failures.extend(of_bad_tenant.map(|it| format!("chaos through {transport}: {it}")));
    let tally = tally.into_inner();
    // A slice is too short to be sure of every kind.
    if operations >= 1000 {
        let idle = tally.iter().filter(|(_, [done, ..])| *done == 0);
        failures.extend(
            idle.map(|(name, _)| format!("chaos through {transport} shows nothing: no {name} succeeded")),
        );
    }

    let tried_batches =
        "select exists (select from witness.mails where batch_id is not null and attempts > 1)
        and exists (select from witness.offers join witness.acts using (email) where is_batched)";
    if operations >= 1000
        && transport == Transport::Resend
        && !site.db.query_one(tried_batches, &[]).await?.get::<_, bool>(0)
    {
        failures
            .push("chaos through Resend shows nothing: no batch was retried, or none met the release".into());
    }

    let mut facts = vec![("Operations", tally.values().flatten().sum::<usize>().to_string())];
    facts.extend(dealt.iter().map(|(strike, count)| (strike.name(), count.to_string())));
    for (name, sql) in FACTS {
        facts.push((name, site.db.query_one(sql, &[]).await?.get::<_, i64>(0).to_string()));
    }
    facts.push(("Broken promises", violations.len().to_string()));
    Ok(Report { transport, tally, facts, failures })
}

/// Read from the evidence that the check has loaded.
const FACTS: [(&str, &str); 10] = [
    (
        "Unused accounts deleted",
        "select count(distinct user_id) from witness.latest_steps where user_id not in (select id from auth.users)",
    ),
    ("Client accounts", "select count(*) from witness.accounts where is_client"),
    (
        "Passwords that Auth stored for a link",
        "select count(*) from witness.writes where operation = 'set password'",
    ),
    (
        "Of those, the same one again on a retry",
        "select count(*) - count(distinct password) from witness.writes where operation = 'set password'",
    ),
    ("Of those, over an overlapping forgot-password", "select count(distinct email) from witness.overwrites"),
    ("Mails that arrived", "select count(distinct id) from witness.letters"),
    ("Mails in batches", "select count(batch_id) from witness.mails"),
    ("Mails that took several tries", "select count(*) from witness.mails where attempts > 1"),
    ("Second copies", "select count(*) - count(distinct id) from witness.letters"),
    ("Deadlocks", "select deadlocks from pg_stat_database where datname = current_database()"),
];
