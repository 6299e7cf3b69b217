//! Prints the figures of `docs/performance.md`, and the readings behind them, as Markdown.

use super::jobs::Subject;
use super::measure::{Rounds, Run};

/// The rows of the closing table.
#[derive(Default)]
pub struct Summary {
    /// The part that is running, which begins each of its rows.
    pub part: String,
    rows: Vec<String>,
}

impl Summary {
    pub fn add(&mut self, measure: &str, value: f64) {
        self.rows.push(format!("| `{}` | {measure} | {} |", self.part, number(value)));
    }

    pub fn print(&self) {
        table("Figures", &["Part", "Measure", "Result"]);
        self.rows.iter().for_each(|row| println!("{row}"));
    }
}

pub fn table(title: &str, columns: &[&str]) {
    println!("\n### {title}");
    crate::figures::table(columns);
}

pub fn figures_table(title: &str) {
    table(title, &["Request", "Through", "Per second", "p50 ms", "p99 ms", "Own CPU ms", "All CPU ms"]);
}

pub fn figures_rows(name: &str, runs: &[Run<'_>], rounds: &[Rounds]) {
    for (index, (run, figures)) in runs.iter().zip(rounds.iter().map(Rounds::medians)).enumerate() {
        let subject = match run.subject {
            Subject::Guestpass => "guestpass",
            Subject::Plain => "plain calls",
            Subject::BareCreate => "a bare create",
            Subject::Baseline => "the baseline",
            Subject::BaselineWithPlaceholder => "the baseline, with the placeholder hash",
            Subject::Auth => "Auth's own",
        };
        let [rate, p50, p99, machine] =
            [figures.per_second, figures.p50_ms, figures.p99_ms, figures.machine_cpu_ms].map(number);
        let own = figures.own_cpu_ms.map(number).unwrap_or_default();
        println!(
            "| {} | {subject} | {rate} | {p50} | {p99} | {own} | {machine} |",
            if index == 0 { name } else { "" }
        );
    }
}

/// No more digits than the noise allows.
pub fn number(value: f64) -> String {
    let decimals = match value.abs() {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}")
}
