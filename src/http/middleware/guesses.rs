//! Limits how many unknown tokens an IP address may try.
//!
//! Tokens cannot be guessed, so this is about load. An office or a mail scanner shares one address,
//! and a real link must keep working from it. So an address over the limit is not shut out: its
//! requests queue for a narrow lane to the database, and get 429 unless their token is known.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::config::HttpConfig;
use crate::error::Code;
use crate::http::error::ApiResult;
use crate::platform::{self, Instant};

const WINDOW: Duration = Duration::from_secs(60);
/// Under a megabyte. Addresses that find the table full count as over the limit.
const MAX_ADDRESSES: usize = 20_000;
const LANE_WIDTH: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(5);

pub struct Guesses {
    trusted_proxies: usize,
    counts: Mutex<Counts>,
    lane: Semaphore,
    /// For the requests in the lane and those that wait for it.
    queue: Semaphore,
}

struct Counts {
    limit: u32,
    since: Instant,
    by_address: HashMap<IpAddr, u32>,
}

pub async fn limit(State(guesses): State<Arc<Guesses>>, request: Request, next: Next) -> ApiResult<Response> {
    // A function is not told its peer, so its callers share one address unless `TRUSTED_PROXIES` is set.
    let peer = request.extensions().get().map(SocketAddr::ip);
    let caller = forwarded_for(request.headers(), guesses.trusted_proxies).or(peer);
    let address = network(caller.unwrap_or(Ipv6Addr::UNSPECIFIED.into()));
    let refusal = |wait: u32| {
        Code::RateLimited
            .because("Too many unknown links were tried from this address.")
            .retry_after(Some(wait))
    };

    let wait = guesses.counts().wait(address, Instant::now());
    // Callers who cannot be told apart get no lane, or one of them could fill it for all.
    let _turn = match wait.filter(|_| caller.is_some()) {
        Some(wait) => Some(guesses.take_turn().await.ok_or_else(|| refusal(wait))?),
        None => None,
    };
    let response = next.run(request).await;
    if response.extensions().get() == Some(&Code::InviteNotFound)
        && let Some(wait) = guesses.counts().add(address, Instant::now())
    {
        return Err(refusal(wait).into());
    }
    Ok(response)
}

impl Guesses {
    pub fn new(config: &HttpConfig) -> Arc<Self> {
        Arc::new(Self {
            trusted_proxies: config.trusted_proxies,
            counts: Mutex::new(Counts::new(config.setup_failures_per_ip_per_minute)),
            lane: Semaphore::new(LANE_WIDTH),
            // A request that waits still counts against the server's own limit.
            queue: Semaphore::new(LANE_WIDTH.max(config.max_concurrent_requests / 4)),
        })
    }

    async fn take_turn(&self) -> Option<[SemaphorePermit<'_>; 2]> {
        let place = self.queue.try_acquire().ok()?;
        Some([place, platform::timeout(LONGEST_WAIT, self.lane.acquire()).await.ok()?.ok()?])
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Counts {
    fn new(limit: u32) -> Self {
        Self { limit, since: Instant::now(), by_address: HashMap::new() }
    }

    /// The seconds left in the window, if this address has used it up.
    fn wait(&mut self, address: IpAddr, now: Instant) -> Option<u32> {
        if self.by_address.is_empty() || now >= self.since + WINDOW {
            self.since = now;
            self.by_address = HashMap::new();
        }
        let is_full = self.by_address.len() >= MAX_ADDRESSES;
        let is_over = self.by_address.get(&address).map_or(is_full, |&count| count >= self.limit);
        is_over.then(|| (self.since + WINDOW - now).as_secs_f32().ceil() as u32)
    }

    /// Counts a failure that fits the limit, and gives the wait for one that does not.
    fn add(&mut self, address: IpAddr, now: Instant) -> Option<u32> {
        let wait = self.wait(address, now);
        if wait.is_none() && self.limit > 0 {
            *self.by_address.entry(address).or_default() += 1;
        }
        wait
    }
}

/// Each proxy appends its caller, so only the entries on the right were not written by the caller.
fn forwarded_for(headers: &HeaderMap, trusted_proxies: usize) -> Option<IpAddr> {
    let entries =
        headers.get_all("x-forwarded-for").iter().flat_map(|line| line.as_bytes().split(|&b| b == b','));
    let entry = std::str::from_utf8(entries.rev().nth(trusted_proxies.checked_sub(1)?)?).ok()?.trim();
    entry.parse().ok().or_else(|| Some(entry.parse::<SocketAddr>().ok()?.ip()))
}

/// One IPv6 subscriber has a whole /64 to pick addresses from.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(v6) => Ipv6Addr::from_bits(v6.to_bits() >> 64 << 64).into(),
        v4 => v4,
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;

    #[test]
    fn the_table_is_bounded_and_empties_with_the_window() {
        let (mut counts, now) = (Counts::new(5), Instant::now());
        let address = |n: usize| IpAddr::from(Ipv4Addr::from_bits(n as u32));
        let refused = (0..MAX_ADDRESSES + 100).filter(|&n| counts.add(address(n), now).is_some()).count();
        assert_eq!((refused, counts.by_address.len()), (100, MAX_ADDRESSES));
        assert_eq!(counts.add(address(MAX_ADDRESSES), now + WINDOW), None);
        assert_eq!(counts.by_address.len(), 1);
    }
}
