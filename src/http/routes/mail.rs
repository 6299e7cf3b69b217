//! The route that a scheduler calls on a host that freezes the process.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use tracing::Instrument;
use utoipa::ToSchema;

use crate::error::{Code, Result};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::platform;

/// No more mail is taken on after this, so that the answer comes before a scheduler gives up.
const BUDGET: Duration = Duration::from_secs(15);

#[derive(Serialize, ToSchema)]
pub struct FlushResult {
    sent: usize,
    failed: usize,
    /// What is left for the next time.
    queued: u64,
}

/// Do the timed work, and send the mail that is due
///
/// What `guestpass mail flush` does: end dates, warnings and reminders, then mail for up to 15 seconds.
#[utoipa::path(post, path = "/api/v1/mail/flush", tag = "operator",
    responses((status = OK, description = "What became of the mail", body = FlushResult)))]
pub async fn flush_mail(State(app): State<App>) -> ApiResult<Json<FlushResult>> {
    // A caller who hangs up must not leave mail sent and unreported.
    let flushed = platform::spawn_tracked(&Arc::clone(&app.invites).background, flush(app).in_current_span());
    Ok(Json(flushed.await.map_err(|_| Code::UpstreamUnavailable)??))
}

async fn flush(app: App) -> Result<FlushResult> {
    let housekeeping = app.invites.keep_house_once().await;
    let counts = app.sender.flush(Some(BUDGET)).await?;
    housekeeping?;
    let queued = app.database().mail_backlog().await?.queued;
    Ok(FlushResult { sent: counts.sent, failed: counts.failed, queued })
}
