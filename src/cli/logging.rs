//! Logs go to standard error.

use std::io::{IsTerminal, stderr};

use tracing::Level;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use crate::config::Config;

pub fn start(config: &Config) {
    // At debug and trace, HTTP and TLS libraries write out what passes through them.
    let nothing_secret =
        filter_fn(|event| event.target().starts_with("guestpass") || *event.level() <= Level::INFO);
    let lines = fmt::layer().with_writer(stderr);
    let lines = if config.log.json {
        lines.json().flatten_event(true).with_span_list(false).boxed()
    } else {
        lines.with_ansi(stderr().is_terminal()).boxed()
    };
    tracing_subscriber::registry()
        .with(EnvFilter::new(&config.log.filter))
        .with(nothing_secret)
        .with(lines)
        .init();
    for warning in &config.warnings {
        tracing::warn!("{warning}");
    }
}
