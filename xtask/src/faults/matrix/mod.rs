//! Every upstream call of every write route and of the mail sender, under every fault.

mod calls;
mod scenarios;
mod trial;

use std::cell::RefCell;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use futures_util::future::try_join_all;

use self::calls::{Call, Fault};
use self::scenarios::Scenario;
use self::trial::{Recording, Trial};
use super::options::Options;
use super::site::{Program, Site};
use crate::figures::table;
use crate::stack::Postgres;

/// Cases mostly wait, but each needs an outbox to itself. So they run side by side on several projects.
const LANES: usize = 3;
const QUICK_SCENARIOS: usize = 10;
/// On a busy machine a real timeout can steer a request round its fault. Each try doubles the timeout.
const TRIES: u32 = 4;

struct Row {
    scenario: Scenario,
    calls: Vec<Call>,
    cases: usize,
    passed: usize,
    failures: Vec<String>,
}

pub async fn run(postgres: &Postgres, site: &Site, options: &Options) -> Result<Vec<String>> {
    let mut rng = Rng::with_seed(options.seed);
    let mut chosen = Scenario::ALL.to_vec();
    chosen.retain(|scenario| scenario.name().contains(options.only.as_deref().unwrap_or_default()));
    let is_binary = matches!(site.program, Program::Binary(_));
    chosen.retain(|scenario| is_binary || *scenario != Scenario::SendBySmtp);
    ensure!(!chosen.is_empty(), "no scenario has such a name");
    if options.quick {
        rng.shuffle(&mut chosen);
        // The function is slow to start, so it meets each kind of fault once.
        chosen.truncate(if is_binary { QUICK_SCENARIOS } else { Fault::ALL.len() });
    }
    let lanes = if options.quick { 1 } else { LANES.min(chosen.len()) };
    let more_sites = try_join_all((1..lanes).map(|_| Site::start(postgres, &site.program))).await?;

    // What a replica calls unasked is the sender's scenarios' to cover, and no part of a route.
    let background = Trial::record(site, Scenario::SendByResend, &[]).await?.calls;
    let work = chosen.into_iter().enumerate().map(|(index, scenario)| {
        let only_fault = options.quick.then_some(Fault::ALL[index % Fault::ALL.len()]);
        (scenario, only_fault, rng.fork())
    });
    // The sender's scenarios come last and take longest, so they start first.
    let (work, rows) = (RefCell::new(work.collect::<Vec<_>>()), RefCell::new(Vec::new()));
    let next = || work.borrow_mut().pop();
    let lane = async |site| {
        while let Some((scenario, only_fault, rng)) = next() {
            let row = run_scenario(site, scenario, &background, only_fault, rng).await;
            rows.borrow_mut().push(row.with_context(|| scenario.name())?);
        }
        anyhow::Ok(())
    };
    try_join_all(more_sites.iter().chain([site]).map(lane)).await?;

    let mut rows = rows.into_inner();
    rows.sort_by_key(|row| row.scenario);
    table(&["Scenario", "Upstream calls", "Cases", "Passed"]);
    for Row { scenario, calls, cases, passed, .. } in &rows {
        let calls: Vec<_> = calls.iter().map(Call::to_string).collect();
        println!("| {} | {} | {cases} | {passed} |", scenario.name(), calls.join(", "));
    }
    let sum = |of: fn(&Row) -> usize| rows.iter().map(of).sum::<usize>();
    println!(
        "| All | {} | {} | {} |",
        sum(|row| row.calls.len()),
        sum(|row| row.cases),
        sum(|row| row.passed)
    );
    Ok(rows.into_iter().flat_map(|row| row.failures).collect())
}

/// With `only_fault`, just one call suffers it.
async fn run_scenario(
    site: &Site,
    scenario: Scenario,
    background: &[Call],
    only_fault: Option<Fault>,
    mut rng: Rng,
) -> Result<Row> {
    let Recording { calls, outcome } = Trial::record(site, scenario, background).await?;
    ensure!(!calls.is_empty(), "a clean run made no upstream call");
    let cases: Vec<_> = match only_fault {
        Some(fault) => vec![(&calls[rng.usize(..calls.len())], fault)],
        None => calls.iter().flat_map(|call| Fault::ALL.map(|fault| (call, fault))).collect(),
    };

    let (mut passed, mut failures) = (0, Vec::new());
    for (call, fault) in &cases {
        let name = format!("{}, {call}, {fault:?}", scenario.name());
        let (garbage, mut found) = (rng.usize(..), None);
        for round in 0..TRIES {
            let trial = Trial::under_fault(site, scenario, call, *fault, garbage, round, &outcome);
            found = trial.await.with_context(|| name.clone())?;
            if found.is_some() {
                break;
            }
        }
        let found = found.unwrap_or_else(|| vec!["the fault never fired".into()]);
        eprintln!("{name}: {}", if found.is_empty() { "ok" } else { "FAILED" });
        passed += usize::from(found.is_empty());
        failures.extend(found.iter().map(|failure| format!("{name}: {failure}")));
    }
    Ok(Row { scenario, cases: cases.len(), calls, passed, failures })
}
