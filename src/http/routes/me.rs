//! What a signed-in client can do with their own account.

use axum::Json;
use axum::extract::State;

use super::success::{SUCCESS, Success};
use crate::caller::SignedIn;
use crate::http::app::App;
use crate::http::error::ApiResult;

/// Become a member
///
/// For a client, where `CLIENT_SIGN_UP` is on. They stay a guest of their tablos, and must then renew their token.
#[utoipa::path(post, path = "/api/v1/me/promote", tag = "client",
    responses((status = OK, description = "The caller is a member", body = Success)))]
pub async fn promote_self(State(app): State<App>, client: SignedIn) -> ApiResult<Json<Success>> {
    app.invites.promote_self(client).await?;
    Ok(Json(SUCCESS))
}
