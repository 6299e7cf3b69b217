//! The parts that invite.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::jobs::Route::*;
use super::jobs::Subject::*;
use super::parts::{Bench, MANY};
use super::report::figures_table;
use crate::figures::median;
use crate::server::Server;

impl Bench<'_> {
    pub async fn invites(&mut self) -> Result<()> {
        let adapter = self.site.adapter;
        figures_table(&format!("Invites on {adapter}, 16 callers, counted until the mail is accepted"));
        let contenders = [(Guestpass, InviteNew, 300), (Plain, InviteNew, 300)];
        let all = self.contest("A new client", MANY, &contenders).await?;
        let measure =
            format!("A new client, {adapter}: throughput ÷ that of a bare create and two plain reads");
        self.rate_against(&measure, &all, Plain);
        Ok(())
    }

    /// Against what an app would have without guestpass.
    pub async fn alternatives(&mut self) -> Result<()> {
        figures_table("Against the alternatives, 16 callers, counted until the mail is accepted");
        let contenders = [(Guestpass, 250), (Baseline, 48), (BaselineWithPlaceholder, 125), (Auth, 250)];
        let all = self
            .contest("A new client", MANY, &contenders.map(|(subject, n)| (subject, InviteNew, n)))
            .await?;
        for (other, name) in [
            (Baseline, "the baseline's"),
            (BaselineWithPlaceholder, "that of the baseline with the placeholder hash"),
            (Auth, "Auth's own invite"),
        ] {
            self.rate_against(&format!("A new client: throughput ÷ {name}"), &all, other);
        }

        let contenders = [(Guestpass, InviteOnboarded, 600), (Baseline, InviteOnboarded, 200)];
        let all = self.contest("An onboarded client", MANY, &contenders).await?;
        self.rate_against("An onboarded client: throughput ÷ the baseline's", &all, Baseline);
        Ok(())
    }

    pub async fn bulk(&mut self) -> Result<()> {
        let adapter = self.site.adapter;
        figures_table(&format!("Bulk on {adapter}: one request of 500, against 500 from 16 callers"));
        let contenders = [(Guestpass, BulkNew(500), 1), (BareCreate, InviteNew, 500), (Auth, InviteNew, 500)];
        let all = self.contest("New clients", MANY, &contenders).await?;
        let name = format!("Bulk of 500 new, {adapter}");
        self.rate_against(&format!("{name}: throughput ÷ a bare create's"), &all, BareCreate);
        self.rate_against(&format!("{name}: throughput ÷ Auth's own invite"), &all, Auth);
        let seconds = all[&Guestpass].medians().p50_ms / 1000.0;
        self.summary.add(&format!("{name}: seconds to answer"), seconds);
        Ok(())
    }

    /// From the request that queues them until the double, limited as Resend is, has the last.
    pub async fn resend(&mut self, binary: &Path) -> Result<()> {
        let site = self.site;
        site.resend.limit_rate(Some(10));
        let server = Server::guestpass(binary, &site.resend_settings()).await?;
        let mut seconds = Vec::new();
        for _ in 0..self.rounds {
            let call = site.api_call(&server.url, BulkOnboarded(500), &site.guests(500, "onboarded").await?);
            let (before, started) = (site.mails_accepted(), Instant::now());
            site.callers.send(&call).await?;
            site.wait_for_mail(before + 500).await?;
            seconds.push(started.elapsed().as_secs_f64());
            site.wait_for_outbox().await?;
        }
        self.summary.add("500 mails through Resend at 10 requests a second: seconds", median(seconds));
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
        if let Some(auth) = new.get(&Auth) {
            self.summary
                .add("Slow mail, new client: p50 ÷ Auth's own invite", new[&Guestpass].p50_ratio(auth));
        }
        self.summary.add(
            "Slow mail, onboarded client: the baseline's p50 ÷ ours",
            known[&Baseline].p50_ratio(&known[&Guestpass]),
        );
        Ok(())
    }
}
