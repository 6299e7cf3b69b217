//! Liveness and readiness.

use axum::Json;
use axum::extract::State;
use serde::Serialize;

use super::App;
use super::error::ApiResult;

#[derive(Serialize)]
pub struct Health {
    /// Always `ok`.
    status: &'static str,
}

/// Tell whether the process is alive
pub async fn alive() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Tell whether Auth and the migrated database can be reached
pub async fn ready(State(app): State<App>) -> ApiResult<Json<Health>> {
    app.invites.supabase.check_ready().await?;
    Ok(alive().await)
}
