//! Waiting for something that has no signal of its own.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// For whatever must happen in the end. It bounds a broken run, and no sound one comes near it.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Asks, at first often, until there is an answer. Gives `None` after `patience`.
pub async fn poll<T>(
    patience: Duration,
    mut ask: impl AsyncFnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let started = Instant::now();
    loop {
        let answer = ask().await?;
        if answer.is_some() || started.elapsed() > patience {
            return Ok(answer);
        }
        let pause = Duration::from_millis(3) + started.elapsed() / 50;
        tokio::time::sleep(pause.min(Duration::from_millis(50))).await;
    }
}

pub async fn eventually<T>(what: &str, ask: impl AsyncFnMut() -> Result<Option<T>>) -> Result<T> {
    poll(PATIENCE, ask).await?.with_context(|| format!("gave up waiting for {what}"))
}

pub async fn until(what: &str, mut holds: impl AsyncFnMut() -> Result<bool>) -> Result<()> {
    eventually(what, async || Ok(holds().await?.then_some(()))).await
}
