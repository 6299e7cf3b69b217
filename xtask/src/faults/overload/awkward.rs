//! Requests that are slow, huge or deep, many at a time, with an honest caller among them.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use super::readings::{exceeds_memory, percentile_ms};
use crate::faults::site::Site;
use crate::figures::table;
use crate::server::{INVITES, Server};
use crate::stack::net;

/// More than the requests that the API works on at once.
const SLOW_SENDERS: usize = 400;
const FAST_SENDERS: usize = 50;
const DRIP_GAP: Duration = Duration::from_millis(500);
/// Several times the API's own deadlines. A sender that is still connected then has won.
const GIVE_UP: Duration = Duration::from_secs(60);
const CLOSED: &str = "closed";

#[derive(Clone)]
struct Awkward {
    name: &'static str,
    opening: String,
    sequel: Sequel,
    /// Statuses, or [`CLOSED`]. The API hangs up on what it will not read, and a sender that is
    /// still writing may lose the answer to the reset.
    refusals: &'static [&'static str],
}

#[derive(Clone)]
enum Sequel {
    Nothing,
    /// A byte now and then, for ever.
    Drip,
    /// This, over and over.
    Pour(String),
}

pub async fn run(
    site: &Site,
    replica: &impl AsyncFn() -> Result<Server>,
    token: &str,
    is_quick: bool,
) -> Result<Vec<String>> {
    let post = |path: &str, rest: String| {
        format!(
            "POST {INVITES}/{path} HTTP/1.1\r\nhost: api\r\nauthorization: Bearer {}\r\n{rest}",
            site.admin_token
        )
    };
    let sized = |length: usize, start: &str| format!("content-length: {length}\r\n\r\n{start}");
    let (setup, block) = (format!("setup/{token}"), " ".repeat(1 << 14));
    let deep = format!("{{\"emails\":{}{}}}", "[".repeat(100_000), "]".repeat(100_000));
    let kind = |name, opening, sequel, refusals| Awkward { name, opening, sequel, refusals };
    let kinds = [
        kind("a head that never ends", post(&setup, "x-slow: ".into()), Sequel::Drip, &[CLOSED, "408"][..]),
        kind("a body that never ends", post(&setup, sized(1000, "{")), Sequel::Drip, &["400", "503", CLOSED]),
        kind(
            "an endless head, at speed",
            post(&setup, "x-big: ".into()),
            Sequel::Pour("a".repeat(1 << 14)),
            &["431", CLOSED],
        ),
        kind("a body said to be 1 GB", post(&setup, sized(1 << 30, "")), Sequel::Nothing, &["413"]),
        kind(
            "an endless chunked body, at speed",
            post("website/bulk", "transfer-encoding: chunked\r\n\r\n".into()),
            Sequel::Pour(format!("{:x}\r\n{block}\r\n", block.len())),
            &["413", CLOSED],
        ),
        kind(
            "JSON nested 100,000 deep",
            post("website/bulk", sized(deep.len(), &deep)),
            Sequel::Nothing,
            &["400"],
        ),
    ];

    table(&[
        "Request",
        "At once",
        "Answer",
        "Refused after, p50 / p99 ms",
        "Honest requests served",
        "Peak MB",
    ]);
    let mut failures = Vec::new();
    // The first takes ten seconds by design.
    for kind in &kinds[usize::from(is_quick)..] {
        let found = kind.try_on(&replica().await?, token).await?;
        failures.extend(found.iter().map(|failure| format!("{}: {failure}", kind.name)));
    }
    Ok(failures)
}

impl Awkward {
    async fn try_on(&self, server: &Server, token: &str) -> Result<Vec<String>> {
        let is_slow = matches!(self.sequel, Sequel::Drip);
        let count = if is_slow { SLOW_SENDERS } else { FAST_SENDERS };
        let mut senders = JoinSet::new();
        for _ in 0..count {
            senders.spawn(
                self.clone().send(TcpStream::connect(server.url.trim_start_matches("http://")).await?),
            );
        }
        if is_slow {
            tokio::time::sleep(2 * DRIP_GAP).await;
        }

        let (mut ends, mut asked, mut served) = (Vec::new(), 0, 0);
        while !senders.is_empty() {
            let honest = net::http().get(format!("{}{INVITES}/setup/{token}", server.url)).send().await;
            asked += 1;
            served += usize::from(honest.is_ok_and(|response| response.status() == 200));
            tokio::time::sleep(Duration::from_millis(100)).await;
            while let Some(end) = senders.try_join_next() {
                ends.push(end?);
            }
        }

        let answers: BTreeSet<_> = ends.iter().map(|(answer, _)| answer.as_str()).collect();
        let mut times: Vec<_> = ends.iter().map(|(_, took)| *took).collect();
        times.sort_unstable();
        println!(
            "| {} | {count} | {} | {} / {} | {served} of {asked} | {} |",
            self.name,
            Vec::from_iter(answers.iter().copied()).join(", "),
            percentile_ms(&times, 50),
            percentile_ms(&times, 99),
            server.peak_mb().map(|peak| format!("{peak:.0}")).unwrap_or_default(),
        );

        server.process.check_running("the API")?;
        let wrong = answers.iter().filter(|answer| !self.refusals.contains(answer));
        let mut failures: Vec<_> = wrong.map(|answer| format!("the answer was {answer}")).collect();
        if served * 2 < asked {
            failures.push(format!("only {served} of {asked} honest requests were served meanwhile"));
        }
        failures.extend(exceeds_memory(server));
        Ok(failures)
    }

    async fn send(self, mut stream: TcpStream) -> (String, Duration) {
        let (started, (mut reader, mut writer)) = (Instant::now(), stream.split());
        let write = async {
            let mut result = writer.write_all(self.opening.as_bytes()).await;
            while result.is_ok() {
                result = match &self.sequel {
                    Sequel::Nothing => break,
                    Sequel::Drip => {
                        tokio::time::sleep(DRIP_GAP).await;
                        writer.write_all(b" ").await
                    }
                    Sequel::Pour(block) => writer.write_all(block.as_bytes()).await,
                };
            }
            tokio::time::sleep(GIVE_UP).await;
        };
        let mut line = *b"HTTP/1.1 000";
        let answer = tokio::select! {
            biased;
            read = reader.read_exact(&mut line) => read.ok().map(|_| String::from_utf8_lossy(&line[9..]).into_owned()),
            _ = tokio::time::timeout(GIVE_UP, write) => Some("still awaited".into()),
        };
        (answer.unwrap_or(CLOSED.into()), started.elapsed())
    }
}
