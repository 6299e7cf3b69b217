//! The log: standard error, or the console of a function's host.

use tracing::Level;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use crate::config::Config;
use crate::platform;

pub fn start(config: &Config) {
    // At debug and trace, HTTP and TLS libraries write out what passes through them.
    let nothing_secret =
        filter_fn(|event| event.target().starts_with("guestpass") || *event.level() <= Level::INFO);
    let lines = fmt::layer().with_writer(platform::log_writer()).with_timer(now as fn(&mut Writer) -> _);
    let lines = if config.log.json {
        lines.json().flatten_event(true).with_span_list(false).boxed()
    } else {
        lines.with_ansi(platform::log_has_colours()).boxed()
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

/// The logger's own format, from a clock that WebAssembly has too.
fn now(line: &mut Writer) -> std::fmt::Result {
    write!(line, "{:.6}", jiff::Timestamp::now())
}
