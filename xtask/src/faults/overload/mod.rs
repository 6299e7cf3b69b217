//! Ten times the load that the API can serve, and then requests that are slow, huge or deep.

mod awkward;
mod load;
mod readings;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use hyper::Request;
use serde_json::json;

use self::load::{Load, Sample};
use self::readings::{exceeds_memory, percentile_ms};
use super::caller::{Caller, OK, now};
use super::mailbox::Transport;
use super::operation::Act;
use super::options::Options;
use super::promises::{self, Evidence};
use super::site::Site;
use crate::figures::table;
use crate::server::{INVITES, Server};
use crate::stack::Gateway;
use crate::waiting::eventually;

const OVERLOAD: f64 = 10.0;
/// It has recovered once this many requests in a row are served.
const SERVED_IN_A_ROW: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Flood {
    Invites,
    Links,
    UnknownLinks,
}

pub async fn run(site: &Site, options: &Options) -> Result<Vec<String>> {
    let gateway = Gateway::start(&site.project, 0).await?;
    gateway.set_recording(false);
    let replica = async || site.replica(&gateway, Transport::Resend, &[]).await;
    let token = Caller::new(site).invite(&replica().await?.url, &site.new_address(), "website").await?;
    let (floods, seconds) = match options.quick {
        true => (&[Flood::Links][..], 2),
        false => (&[Flood::Invites, Flood::Links, Flood::UnknownLinks][..], 15),
    };

    let mut failures = Vec::new();
    table(&[
        "Request",
        "Can serve /s",
        "Offered /s",
        "Served /s",
        "200 / 503 / 429, %",
        "Refusal p50 / p99, ms",
        "Peak MB",
        "Recovery, s",
    ]);
    for flood in floods {
        let found = flood.run(site, &replica().await?, &token, Duration::from_secs(seconds)).await?;
        failures.extend(found.iter().map(|failure| format!("a flood of \"{}\": {failure}", flood.name())));
    }
    failures.extend(awkward::run(site, &replica, &token, options.quick).await?);
    Ok(failures)
}

impl Flood {
    fn name(self) -> &'static str {
        match self {
            Self::Invites => "invite a new client",
            Self::Links => "check a link",
            Self::UnknownLinks => "check an unknown link",
        }
    }

    async fn run(self, site: &Site, server: &Server, token: &str, length: Duration) -> Result<Vec<String>> {
        let (api, bearer) = (format!("{}{INVITES}", server.url), format!("Bearer {}", site.admin_token));
        let check = |token: &str| {
            let url = format!("{api}/setup/{token}");
            Load::new(Arc::new(move |_| Request::get(&url).body(String::new())))
        };
        let honest = match self {
            Self::Invites => {
                let url = format!("{api}/website");
                Load::new(Arc::new(move |number| {
                    let body = json!({ "email": address(number) }).to_string();
                    Request::post(&url).header("authorization", &bearer).body(body)
                }))
            }
            Self::Links | Self::UnknownLinks => check(token),
        };
        let flood = if self == Self::UnknownLinks { check(&"0".repeat(64)) } else { honest.clone() };

        let began = now();
        honest.saturate(length / 10).await?;
        let (calm, took) = honest.saturate(length / 3).await?;
        let capacity = calm.iter().filter(|sample| sample.status == 200).count() as f64 / took.as_secs_f64();

        let (samples, stopped) = flood.offer(capacity * OVERLOAD, length).await?;
        let mut in_a_row = 0;
        let recovered = eventually("the API to recover", async || {
            while in_a_row < SERVED_IN_A_ROW && honest.one().await?.status == 200 {
                in_a_row += 1;
            }
            Ok((std::mem::take(&mut in_a_row) == SERVED_IN_A_ROW).then(Instant::now))
        })
        .await?;

        let count = |status: u16| samples.iter().filter(|sample| sample.status == status).count() as f64;
        let refusals: Vec<_> = samples.iter().filter(|it| it.is_refusal()).map(|it| it.took).collect();
        let (seconds, peak) = (length.as_secs_f64(), server.peak_mb().ok());
        println!(
            "| {} | {capacity:.0} | {:.0} | {:.0} | {} | {} / {} | {} | {:.1} |",
            self.name(),
            samples.len() as f64 / seconds,
            samples.iter().filter(|it| it.status == 200 && it.ended <= stopped).count() as f64 / seconds,
            [200, 503, 429]
                .map(|status| format!("{:.1}", 100.0 * count(status) / samples.len() as f64))
                .join(" / "),
            percentile_ms(&refusals, 50),
            percentile_ms(&refusals, 99),
            peak.map(|peak| format!("{peak:.0}")).unwrap_or_default(),
            (recovered - stopped).as_secs_f64(),
        );

        let served = if self == Self::UnknownLinks { 404 } else { 200 };
        let odd: Vec<_> = samples.iter().filter(|it| it.status != served && !it.is_refusal()).collect();
        let mut failures = Vec::from_iter(odd.first().map(|first| {
            format!(
                "{} were neither served nor told to retry, the first with status {}",
                odd.len(),
                first.status
            )
        }));
        // A short run may have measured the capacity in a bad moment.
        if refusals.is_empty() && seconds > 10.0 {
            failures.push("nothing was shed, so it was no overload".into());
        }
        failures.extend(exceeds_memory(server));
        if self == Self::Invites {
            failures.extend(check_invites(site, &samples, began).await?);
        }
        Ok(failures)
    }
}

/// Shedding must not cost an invite that was accepted.
async fn check_invites(site: &Site, samples: &[Sample], started: f64) -> Result<Vec<String>> {
    let (caller, ended) = (Caller::new(site), now());
    caller.ledger.borrow_mut().extend(samples.iter().filter(|sample| sample.status == 200).map(|sample| {
        Act {
            operation: "invite",
            email: address(sample.number),
            tablo: Some("website"),
            answer: OK.into(),
            started,
            ended,
            ..Act::default()
        }
    }));
    site.come_to_rest().await?;
    Ok(promises::check(site, &Evidence::gather(&caller, 0)).await?.iter().map(ToString::to_string).collect())
}

fn address(number: usize) -> String {
    format!("flood{number}@example.test")
}
