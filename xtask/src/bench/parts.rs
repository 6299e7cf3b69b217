//! What is compared with what.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::jobs::Route::{self, *};
use super::jobs::Subject::{self, *};
use super::measure::{Rounds, Run, compare};
use super::report::{Summary, figures_rows, figures_table, number, table};
use super::site::Site;
use crate::figures::{median, ms};
use crate::server::Server;

pub const MANY: usize = 16;

const ROUTES: [(&str, Route); 14] = [
    ("The guard", Guard),
    ("Check a link", CheckLink),
    ("List pending", ListPending),
    ("List clients", ListClients),
    ("List events", ListEvents),
    ("Invite an onboarded client", InviteOnboarded),
    ("Resend", Resend),
    ("Renew", Renew),
    ("Cancel", Cancel),
    ("Remove a client", RemoveClient),
    ("Take a webhook", Webhook),
    ("Invite a new client", InviteNew),
    ("Bulk of 5 new", BulkNew(5)),
    ("Set a password", SetPassword),
];

/// One part of the benchmark, on one project.
pub struct Bench<'a> {
    pub site: &'a Site,
    pub rounds: usize,
    pub summary: &'a mut Summary,
}

impl Bench<'_> {
    pub async fn lists(&mut self) -> Result<()> {
        let adapter = self.site.adapter;
        figures_table(&format!("Lists on {adapter}, 16 callers"));
        for (name, route) in [("List 50 pending", ListPending), ("List 50 clients", ListClients)] {
            let all =
                self.contest(name, MANY, &[Guestpass, Plain].map(|subject| (subject, route, 400))).await?;
            self.rate_against(&format!("{name}, {adapter}: throughput ÷ a plain read's"), &all, Plain);
        }
        Ok(())
    }

    pub async fn passwords(&mut self) -> Result<()> {
        figures_table("Setting a password");
        for (name, callers, requests) in [("One caller", 1, 8), ("16 callers", MANY, 64)] {
            let all = self
                .contest(name, callers, &[Guestpass, Auth].map(|subject| (subject, SetPassword, requests)))
                .await?;
            let measure = format!("Set a password, {}: time ÷ Auth's own update", name.to_lowercase());
            self.summary.add(&measure, all[&Auth].rate_ratio(&all[&Guestpass]));
        }
        Ok(())
    }

    /// The runs are short, because what they write makes the small project larger.
    pub async fn scale(&mut self, large: &Site) -> Result<()> {
        table(
            "By the size of the project, one caller",
            &["Request", "1,000 of each, p50 ms", "1,000,000 invites, 100,000 users", "Ratio"],
        );
        let mut worst = f64::MIN;
        for (name, route) in ROUTES {
            let requests = match route {
                Guard | CheckLink | ListPending | ListClients | ListEvents => 67,
                BulkNew(_) | SetPassword => 3,
                _ => 5,
            };
            let all = compare(
                &[self.site, large].map(|site| Run { site, route, subject: Guestpass, requests, callers: 1 }),
                self.rounds,
            )
            .await?;
            let ratio = all[1].p50_ratio(&all[0]);
            println!(
                "| {name} | {} | {} | {} |",
                number(all[0].medians().p50_ms),
                number(all[1].medians().p50_ms),
                number(ratio)
            );
            worst = worst.max(ratio);
        }
        self.summary.add("A large project: p50 ÷ a small one's, on the worst route", worst);
        Ok(())
    }

    pub async fn footprint(&mut self, binary: &Path) -> Result<()> {
        figures_table("The load under which memory peaks: a bulk of 500, then single invites");
        let load = [(Guestpass, BulkNew(500), 1), (Guestpass, InviteNew, 500), (Baseline, InviteNew, 64)];
        Bench { site: self.site, rounds: 1, summary: self.summary }
            .contest("New clients", MANY, &load)
            .await?;
        let (mut starts, mut idles) = (Vec::new(), Vec::new());
        for _ in 0..self.rounds {
            let server = Server::guestpass(binary, &self.site.settings).await?;
            tokio::time::sleep(Duration::from_millis(500)).await;
            starts.push(ms(server.started_in));
            idles.push(server.resident_mb()?);
        }
        self.summary.add("Memory when idle, MB", median(idles));
        self.summary.add("Peak memory under load, MB", self.site.guestpass.peak_mb()?);
        self.summary.add("The same for the baseline", self.site.baselines[0].peak_mb()?);
        self.summary.add("Start to first answer, ms", median(starts));
        Ok(())
    }

    /// Prints and gives the figures of those contenders that are there. Supabase Lite has no invite, and the
    /// baseline runs on the example app only.
    pub async fn contest(
        &self,
        name: &str,
        callers: usize,
        contenders: &[(Subject, Route, usize)],
    ) -> Result<HashMap<Subject, Rounds>> {
        let run = |&(subject, route, requests): &(Subject, Route, usize)| {
            let site = self.site;
            let is_there = match (subject, route) {
                (Baseline | BaselineWithPlaceholder, _) => site.server(subject).is_some(),
                (Auth, InviteNew) => !site.project.auth_kind().is_lite(),
                _ => true,
            };
            is_there.then_some(Run { site, route, subject, requests, callers })
        };
        let runs: Vec<_> = contenders.iter().filter_map(run).collect();
        let rounds = compare(&runs, self.rounds).await?;
        figures_rows(name, &runs, &rounds);
        Ok(runs.iter().map(|run| run.subject).zip(rounds).collect())
    }

    pub fn rate_against(&mut self, measure: &str, all: &HashMap<Subject, Rounds>, other: Subject) {
        if let Some(other) = all.get(&other) {
            self.summary.add(measure, all[&Guestpass].rate_ratio(other));
        }
    }
}
