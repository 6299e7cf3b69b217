//! What is compared with what, and the target of each comparison.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::jobs::Route::{self, *};
use super::jobs::Subject::{self, *};
use super::measure::{Rounds, Run, compare};
use super::report::Target::{self, AtLeast, AtMost};
use super::report::{Verdicts, figures_rows, figures_table, number, table};
use super::site::Site;
use crate::figures::{median, ms};
use crate::server::Server;

pub const MANY: usize = 16;

const ONE_TRIP_ROUTES: [(&str, Route); 10] = [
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
];

pub struct Bench<'a> {
    pub site: &'a Site,
    /// The last release's binary, on its own schema.
    pub release: Option<&'a Site>,
    pub rounds: usize,
    pub verdicts: Verdicts,
}

impl Bench<'_> {
    pub async fn reads(&mut self) -> Result<()> {
        figures_table("Reads, 16 callers");
        let contenders = [(Guestpass, 1600), (Floor, 1600), (Baseline, 400)];
        let all = self
            .contest("Check a link", MANY, &contenders.map(|(subject, n)| (subject, CheckLink, n)))
            .await?;
        self.rate_against("Check a link: throughput ÷ the floor's", &all, Floor, AtLeast(0.85));

        let contenders = [(Guestpass, 600), (Floor, 600), (Plain, 600), (Baseline, 150), (Release, 600)];
        let all = self
            .contest("List 50 pending", MANY, &contenders.map(|(subject, n)| (subject, ListPending, n)))
            .await?;
        self.rate_against("List 50 pending: throughput ÷ the floor's", &all, Floor, AtLeast(0.85));
        self.rate_against("List 50 pending: throughput ÷ a plain read's", &all, Plain, AtLeast(0.85));
        self.rate_against("List 50 pending: throughput ÷ the release's", &all, Release, Target::None);
        Ok(())
    }

    pub async fn passwords(&mut self) -> Result<()> {
        figures_table("Setting a password");
        for (name, callers, requests) in [("One caller", 1, 8), ("16 callers", MANY, 64)] {
            let all = self
                .contest(name, callers, &[Guestpass, Auth].map(|subject| (subject, SetPassword, requests)))
                .await?;
            let measure = format!("Set a password, {}: time ÷ Auth's own update", name.to_lowercase());
            self.verdicts.add(&measure, all[&Auth].rate_ratio(&all[&Guestpass]), AtMost(1.15));
        }
        Ok(())
    }

    pub async fn distance(&mut self) -> Result<()> {
        table(
            "With 30 ms added to each Supabase call, one caller",
            &["Request", "guestpass p50 ms", "One round trip, p50 ms", "Difference"],
        );
        self.site.gateway.set_delay(Duration::from_millis(30));
        let mut worst = f64::MIN;
        for (name, route) in ONE_TRIP_ROUTES {
            let runs = [Guestpass, Floor].map(|subject| Run {
                site: self.site,
                route,
                subject,
                requests: 5,
                callers: 1,
            });
            let all = compare(&runs, self.rounds).await?;
            let [ours, trip] = [&all[0], &all[1]].map(|rounds| number(rounds.medians().p50_ms));
            let difference = all[0].p50_difference(&all[1]);
            println!("| {name} | {ours} | {trip} | {} |", number(difference));
            worst = worst.max(difference);
        }
        self.site.gateway.set_delay(Duration::ZERO);
        self.verdicts.add("30 ms away: ms over one round trip, on the worst route", worst, AtMost(3.0));
        Ok(())
    }

    /// The runs are short, because what they write makes the small project larger.
    pub async fn scale(&mut self, small: &Site, large: &Site) -> Result<()> {
        table(
            "By the size of the project, one caller",
            &["Request", "1,000 of each, p50 ms", "1,000,000 invites, 100,000 users", "Ratio"],
        );
        let others = [
            ("Take a webhook", Webhook),
            ("Invite a new client", InviteNew),
            ("Bulk of 5 new", BulkNew(5)),
            ("Set a password", SetPassword),
        ];
        let mut worst = f64::MIN;
        for (name, route) in ONE_TRIP_ROUTES.into_iter().chain(others) {
            let requests = match route {
                Guard | CheckLink | ListPending | ListClients | ListEvents => 67,
                BulkNew(_) | SetPassword => 3,
                _ => 5,
            };
            let all = compare(
                &[small, large].map(|site| Run { site, route, subject: Guestpass, requests, callers: 1 }),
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
        self.verdicts.add("A large project: p50 ÷ a small one's, on the worst route", worst, AtMost(1.3));
        Ok(())
    }

    /// Last, so that the peaks cover all the load before it.
    pub async fn footprint(&mut self, binary: &Path) -> Result<()> {
        let (mut starts, mut idles) = (Vec::new(), Vec::new());
        for _ in 0..self.rounds {
            let server = Server::guestpass(binary, &self.site.settings).await?;
            tokio::time::sleep(Duration::from_millis(500)).await;
            starts.push(ms(server.started_in));
            idles.push(server.resident_mb()?);
        }
        self.verdicts.add("Memory when idle, MB", median(idles), AtMost(20.0));
        self.verdicts.add("Peak memory over the whole run, MB", self.site.guestpass.peak_mb()?, AtMost(50.0));
        self.verdicts.add("The same for the baseline", self.site.baselines[0].peak_mb()?, Target::None);
        self.verdicts.add("Start to first answer, ms", median(starts), AtMost(50.0));
        Ok(())
    }

    /// Prints and gives the figures of those contenders that are there. Supabase Lite has no invite.
    pub async fn contest(
        &self,
        name: &str,
        callers: usize,
        contenders: &[(Subject, Route, usize)],
    ) -> Result<HashMap<Subject, Rounds>> {
        let run = |&(subject, route, requests): &(Subject, Route, usize)| {
            let site = match (subject, route) {
                (Release, _) => self.release?,
                (Auth, InviteNew) if self.site.project.auth_kind().is_lite() => return None,
                _ => self.site,
            };
            Some(Run { site, route, subject, requests, callers })
        };
        let runs: Vec<_> = contenders.iter().filter_map(run).collect();
        let rounds = compare(&runs, self.rounds).await?;
        figures_rows(name, &runs, &rounds);
        Ok(runs.iter().map(|run| run.subject).zip(rounds).collect())
    }

    pub fn rate_against(
        &mut self,
        measure: &str,
        all: &HashMap<Subject, Rounds>,
        other: Subject,
        target: Target,
    ) {
        if let Some(other) = all.get(&other) {
            self.verdicts.add(measure, all[&Guestpass].rate_ratio(other), target);
        }
    }
}
