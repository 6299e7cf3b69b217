//! What a signed-in guest can learn of their own access, and do with their account.

use axum::Json;
use axum::extract::State;

use super::success::{SUCCESS, Success};
use crate::caller::SignedIn;
use crate::domain::{Me, TabloId};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::query::OptionalTablo;

/// Read the caller's own access
///
/// For a portal's page, which can ask again to learn that access has ended.
#[utoipa::path(get, path = "/api/v1/me", tag = "client", params(OptionalTablo),
    responses((status = OK, description = "A client or a member", body = Me)))]
pub async fn me(
    State(app): State<App>,
    user: SignedIn,
    OptionalTablo { tablo_id }: OptionalTablo,
) -> ApiResult<Json<Me>> {
    // An id that no tablo can have gives the same answer as none.
    let tablo = tablo_id.and_then(|id| TabloId::parse(id).ok());
    let mut me = app.database().me(user, tablo.as_ref()).await?;
    me.locale = app.templates().language(me.locale.as_deref());
    Ok(Json(me))
}

/// Become a member
///
/// For a client, where `CLIENT_SIGN_UP` is on. They stay a guest of their tablos, and must then renew their token.
#[utoipa::path(post, path = "/api/v1/me/promote", tag = "client",
    responses((status = OK, description = "The caller is a member", body = Success)))]
pub async fn promote_self(State(app): State<App>, client: SignedIn) -> ApiResult<Json<Success>> {
    app.invites.promote_self(client).await?;
    Ok(Json(SUCCESS))
}
