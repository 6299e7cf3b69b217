//! Runs contenders in turn, round after round, and takes the medians.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::jobs::{Route, Subject};
use super::site::Site;
use crate::figures::{median, ms, percentile};

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub site: &'a Site,
    pub route: Route,
    pub subject: Subject,
    pub requests: usize,
    pub callers: usize,
}

/// In bulk, the rate and the CPU times are per address, and the latencies per request.
#[derive(Clone, Copy)]
pub struct Figures {
    /// For invites, counted until the mail server has accepted the last mail.
    pub per_second: f64,
    pub p50_ms: f64,
    pub p99_ms: f64,
    /// Of the server under test, where that is one of ours.
    pub own_cpu_ms: Option<f64>,
    /// Of everything: the callers, the gateway, Supabase and the mail server too.
    pub machine_cpu_ms: f64,
}

/// One contender's figures, round by round.
#[derive(Clone, Default)]
pub struct Rounds(Vec<Figures>);

/// The rounds of each run, in order. A round to warm up comes first and is thrown away.
pub async fn compare(runs: &[Run<'_>], rounds: usize) -> Result<Vec<Rounds>> {
    let mut results = vec![Rounds::default(); runs.len()];
    for round in 0..=rounds {
        // The order turns, so that nobody always follows the same contender.
        for index in (0..runs.len()).map(|place| (place + round) % runs.len()) {
            let figures = runs[index].once().await?;
            if round > 0 {
                results[index].0.push(figures);
            }
        }
    }
    Ok(results)
}

impl Rounds {
    pub fn medians(&self) -> Figures {
        let of = |field: fn(&Figures) -> f64| median(self.0.iter().map(field).collect());
        Figures {
            per_second: of(|one| one.per_second),
            p50_ms: of(|one| one.p50_ms),
            p99_ms: of(|one| one.p99_ms),
            own_cpu_ms: self.0.iter().map(|one| one.own_cpu_ms).collect::<Option<_>>().map(median),
            machine_cpu_ms: of(|one| one.machine_cpu_ms),
        }
    }

    pub fn rate_ratio(&self, other: &Self) -> f64 {
        self.against(other, |ours, theirs| ours.per_second / theirs.per_second)
    }

    pub fn p50_ratio(&self, other: &Self) -> f64 {
        self.against(other, |ours, theirs| ours.p50_ms / theirs.p50_ms)
    }

    /// Compares within each round. Two medians can come from different rounds, and then show how the
    /// machine's speed drifted between them.
    fn against(&self, other: &Self, by: fn(&Figures, &Figures) -> f64) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(ours, theirs)| by(ours, theirs)).collect())
    }
}

impl Run<'_> {
    async fn once(&self) -> Result<Figures> {
        let Self { site, route, subject, requests, callers } = *self;
        let jobs = site.jobs(route, subject, requests).await?;
        let mails = if subject.sends_mail() { requests * route.invitees() } else { 0 };
        let own_cpu = || site.server(subject).map(|server| server.cpu_time()).transpose();

        let (mails_before, own_before, machine_before) = (site.mails_accepted(), own_cpu()?, machine_cpu()?);
        let started = Instant::now();
        let times = site.callers.run(jobs, callers).await?;
        site.wait_for_mail(mails_before + mails).await?;
        let (took, own_after, machine_after) = (started.elapsed(), own_cpu()?, machine_cpu()?);

        site.wait_for_outbox().await?;
        let units = (requests * route.invitees().max(1)) as f64;
        let times: Vec<f64> = times.into_iter().map(ms).collect();
        Ok(Figures {
            per_second: units / took.as_secs_f64(),
            p50_ms: median(times.clone()),
            p99_ms: percentile(times, 0.99),
            own_cpu_ms: own_after
                .zip(own_before)
                .map(|(after, before)| ms(after.saturating_sub(before)) / units),
            machine_cpu_ms: ms(machine_after - machine_before) / units,
        })
    }
}

/// The time that all cores have been busy, which Linux gives in hundredths of a second.
fn machine_cpu() -> Result<Duration> {
    let stat = std::fs::read_to_string("/proc/stat")?;
    let ticks: Vec<u64> =
        stat.split_whitespace().skip(1).take(7).map(str::parse).collect::<Result<_, _>>()?;
    let (idle, waiting) = (ticks[3], ticks[4]);
    Ok(Duration::from_millis((ticks.iter().sum::<u64>() - idle - waiting) * 10))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_that_slows_between_two_contenders_leaves_their_ratio() {
        let rounds = |rates: [f64; 3]| {
            let figures = |per_second| Figures {
                per_second,
                p50_ms: 0.0,
                p99_ms: 0.0,
                own_cpu_ms: None,
                machine_cpu_ms: 0.0,
            };
            Rounds(rates.map(figures).into())
        };
        assert_eq!(rounds([90.0, 45.0, 45.0]).rate_ratio(&rounds([100.0, 100.0, 50.0])), 0.9);
    }
}
