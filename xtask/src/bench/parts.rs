//! What is compared with what, and the target of each comparison.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::jobs::Route::{self, *};
use super::jobs::Subject::{self, *};
use super::measure::{Rounds, Run, compare, median, ms};
use super::report::Target::{self, AtLeast, AtMost};
use super::report::{Verdicts, figures_rows, figures_table, number, table};
use super::site::Site;
use crate::server::Server;

const MANY: usize = 16;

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
    pub rounds: usize,
    pub verdicts: Verdicts,
}

impl Bench<'_> {
    pub async fn reads(&mut self) -> Result<()> {
        figures_table("Reads, 16 callers");
        for (name, route, requests) in
            [("Check a link", CheckLink, 1600), ("List 50 pending", ListPending, 600)]
        {
            let contenders =
                [(Guestpass, route, requests), (Floor, route, requests), (Baseline, route, requests / 4)];
            let all = self.contest(name, MANY, &contenders).await?;
            self.rate_against(
                &format!("{name}: throughput ÷ the floor's"),
                &all[0],
                all.get(1),
                AtLeast(0.85),
            );
        }
        Ok(())
    }

    pub async fn invites(&mut self) -> Result<()> {
        figures_table("Invites, 16 callers, counted until the mail is accepted");
        let contenders =
            [(Guestpass, 500), (Floor, 500), (Baseline, 64), (BaselineWithPlaceholder, 250), (Auth, 500)];
        let all = self
            .contest("A new client", MANY, &contenders.map(|(subject, n)| (subject, InviteNew, n)))
            .await?;
        for (index, other, target) in [
            (2, "the baseline's", AtLeast(5.0)),
            (3, "that of the baseline with the placeholder hash", Target::None),
            (1, "the floor's", AtLeast(0.8)),
            (4, "Auth's own invite", Target::None),
        ] {
            self.rate_against(
                &format!("Invite a new client: throughput ÷ {other}"),
                &all[0],
                all.get(index),
                target,
            );
        }

        let contenders = [(Guestpass, 1200), (Floor, 1200), (Baseline, 400)];
        let all = self
            .contest(
                "An onboarded client",
                MANY,
                &contenders.map(|(subject, n)| (subject, InviteOnboarded, n)),
            )
            .await?;
        self.rate_against(
            "Invite an onboarded client: throughput ÷ the baseline's",
            &all[0],
            all.get(2),
            AtLeast(4.0),
        );
        Ok(())
    }

    pub async fn bulk(&mut self) -> Result<()> {
        figures_table("Bulk: one request of 500, against 500 from 16 callers");
        let all = self
            .contest("New clients", MANY, &[(Guestpass, BulkNew(500), 1), (Auth, InviteNew, 500)])
            .await?;
        self.rate_against(
            "Bulk, per address: throughput ÷ Auth's own invite",
            &all[0],
            all.get(1),
            AtLeast(1.0),
        );
        self.verdicts.add(
            "Bulk of 500 new clients: seconds to answer",
            all[0].medians().p50_ms / 1000.0,
            AtMost(5.0),
        );
        self.contest("Onboarded clients", 1, &[(Guestpass, BulkOnboarded(500), 1)]).await?;
        Ok(())
    }

    pub async fn slow_mail(&mut self) -> Result<()> {
        figures_table("With a mail server that takes 200 ms, one caller");
        self.site.smtp.set_delay(Duration::from_millis(200));
        let new =
            self.contest("A new client", 1, &[(Guestpass, InviteNew, 30), (Auth, InviteNew, 7)]).await?;
        let known = self
            .contest(
                "An onboarded client",
                1,
                &[(Guestpass, InviteOnboarded, 30), (Baseline, InviteOnboarded, 7)],
            )
            .await?;
        self.site.smtp.set_delay(Duration::ZERO);
        if let [ours, auth] = &new[..] {
            self.verdicts.add(
                "Slow mail, new client: p50 ÷ Auth's own invite",
                ours.p50_ratio(auth),
                AtMost(0.2),
            );
        }
        self.verdicts.add(
            "Slow mail, onboarded client: the baseline's p50 ÷ ours",
            known[1].p50_ratio(&known[0]),
            AtLeast(4.0),
        );
        Ok(())
    }

    pub async fn passwords(&mut self) -> Result<()> {
        figures_table("Setting a password");
        for (name, callers, requests) in [("One caller", 1, 8), ("16 callers", MANY, 64)] {
            let all = self
                .contest(name, callers, &[Guestpass, Auth].map(|subject| (subject, SetPassword, requests)))
                .await?;
            let measure = format!("Set a password, {}: time ÷ Auth's own update", name.to_lowercase());
            self.verdicts.add(&measure, all[1].rate_ratio(&all[0]), AtMost(1.15));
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

    /// Prints and gives the figures. Supabase Lite has no invite, so there that contender, which must
    /// come last, is left out.
    async fn contest(
        &self,
        name: &str,
        callers: usize,
        contenders: &[(Subject, Route, usize)],
    ) -> Result<Vec<Rounds>> {
        let site = self.site;
        let runs: Vec<_> = contenders
            .iter()
            .filter(|(subject, route, _)| {
                !(site.project.auth_kind().is_lite() && (*subject, *route) == (Auth, InviteNew))
            })
            .map(|&(subject, route, requests)| Run { site, route, subject, requests, callers })
            .collect();
        let rounds = compare(&runs, self.rounds).await?;
        figures_rows(name, &runs, &rounds);
        Ok(rounds)
    }

    fn rate_against(&mut self, measure: &str, ours: &Rounds, other: Option<&Rounds>, target: Target) {
        if let Some(other) = other {
            self.verdicts.add(measure, ours.rate_ratio(other), target);
        }
    }
}
