//! Percentiles, and Markdown tables that can be pasted into the docs.

use std::time::{Duration, Instant};

pub fn ms(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1000.0
}

pub fn median(values: Vec<f64>) -> f64 {
    percentile(values, 0.5)
}

/// By nearest rank. Of no values it is NaN.
pub fn percentile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(((values.len() as f64 * share).ceil() as usize).max(1) - 1).copied().unwrap_or(f64::NAN)
}

pub fn table(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// Prints how long a step took, as `.ci/run` does for its own.
pub async fn timed<T>(step: &str, work: impl Future<Output = T>) -> T {
    let started = Instant::now();
    let outcome = work.await;
    eprintln!("==> {:>4} s    {step}", started.elapsed().as_secs());
    outcome
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_go_by_nearest_rank() {
        let hundred: Vec<f64> = (1..=100).rev().map(f64::from).collect();
        assert_eq!((median(hundred.clone()), percentile(hundred, 0.99)), (50.0, 99.0));
        assert_eq!((median(vec![9.0, 1.0, 2.0, 8.0, 3.0]), percentile(vec![7.0], 0.99)), (3.0, 7.0));
    }
}
