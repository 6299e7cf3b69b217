//! Liveness and readiness.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::app::App;
use crate::http::error::ApiResult;

#[derive(Serialize, ToSchema)]
pub struct Health {
    /// Always `ok`.
    status: &'static str,
}

/// Tell whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "operations",
    responses((status = OK, description = "Alive", body = Health)))]
pub async fn alive() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Tell whether Auth and the migrated database can be reached
#[utoipa::path(get, path = "/readyz", tag = "operations",
    responses((status = OK, description = "Ready", body = Health)))]
pub async fn ready(State(app): State<App>) -> ApiResult<Json<Health>> {
    app.invites.supabase.check_ready().await?;
    Ok(alive().await)
}
