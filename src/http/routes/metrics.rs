//! The Prometheus route.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;

use crate::error::Code;
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::guard::{bearer_token, is_secret};
use crate::platform::{self, IS_WASM, NEEDS_BINARY};

/// Writes out what has been recorded.
pub type Render = Arc<dyn Fn() -> String + Send + Sync>;

/// Until this is called, the measuring all over the crate does nothing.
#[cfg(not(target_family = "wasm"))]
pub fn start_recording() -> Result<Render, metrics_exporter_prometheus::BuildError> {
    const SECONDS: [f64; 12] = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];
    let recorder =
        metrics_exporter_prometheus::PrometheusBuilder::new().set_buckets(&SECONDS)?.install_recorder()?;
    let upkeep = recorder.clone();
    // Samples pile up until they are folded into buckets, whether or not anyone scrapes.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(Arc::new(move || recorder.render()))
}

/// Read Prometheus metrics
///
/// Off unless `METRICS_ENABLED` is set.
#[utoipa::path(get, path = "/metrics", tag = "operations", security((), ("operator" = [])),
    responses((status = OK, description = "Prometheus text", body = String, content_type = "text/plain")))]
pub async fn metrics(State(app): State<App>, headers: HeaderMap) -> ApiResult<impl IntoResponse> {
    if IS_WASM {
        return Err(Code::NotFound.because(format!("This route {NEEDS_BINARY}.")).into());
    }
    let render = app.metrics.as_ref().ok_or(Code::NotFound)?;
    if let Some(token) = &app.config.metrics_token
        && !is_secret(bearer_token(&headers)?, token)
    {
        return Err(Code::Unauthenticated.because("The bearer token is not METRICS_TOKEN.").into());
    }

    // The other metrics matter most while the database is down, so its failure fails only these.
    let backlog = platform::timeout(Duration::from_secs(2), app.database().mail_backlog()).await;
    let (depth, age) = match backlog {
        Ok(Ok(backlog)) => (backlog.queued as f64, backlog.oldest_seconds),
        _ => (f64::NAN, f64::NAN),
    };
    ::metrics::gauge!("guestpass_outbox_depth").set(depth);
    ::metrics::gauge!("guestpass_outbox_oldest_age_seconds").set(age);
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], render()))
}
