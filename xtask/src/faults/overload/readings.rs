//! What is read off a server under a flood.

use std::time::Duration;

use crate::figures::{ms, percentile};
use crate::server::Server;

/// Far above what the API needs, and far below what a queue without a bound reaches in a flood.
const MEMORY_BOUND_MB: f64 = 150.0;

/// Memory is known on Linux only.
pub fn exceeds_memory(server: &Server) -> Option<String> {
    server
        .peak_mb()
        .ok()
        .filter(|peak| *peak > MEMORY_BOUND_MB)
        .map(|peak| format!("memory reached {peak:.0} MB"))
}

pub fn percentile_ms(times: &[Duration], percent: u8) -> String {
    let time = percentile(times.iter().copied().map(ms).collect(), f64::from(percent) / 100.0);
    if time.is_nan() { "-".into() } else { format!("{time:.1}") }
}
