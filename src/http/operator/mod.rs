//! The operator: a back end that holds `OPERATOR_TOKEN`. It has routes of its own, and may act for a user.

mod clients;
mod mail;

use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::error::ApiResult;
use super::guard::{bearer_token, is_secret};
use crate::caller::Caller;
use crate::error::{Code, Result};

pub const ACTING_USER: &str = "X-Acting-User";

pub fn routes(app: &App) -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(clients::list_all_clients))
        .routes(routes!(clients::erase_client))
        .routes(routes!(clients::promote_client))
        .routes(routes!(mail::flush_mail))
        .route_layer(from_fn_with_state(app.clone(), admit))
}

pub fn is_operator(app: &App, token: &str) -> bool {
    app.config.operator_token.as_ref().is_some_and(|secret| is_secret(token, secret))
}

/// The user for whom the operator calls an admin route.
pub fn acting_user(headers: &HeaderMap) -> Result<Caller> {
    let mut values = headers.get_all(ACTING_USER).iter();
    let value = values.next().ok_or_else(|| {
        Code::Unauthenticated
            .because(format!("On this route the operator must name a user in {ACTING_USER}."))
    })?;
    let id = value.to_str().ok().and_then(|id| id.parse().ok()).filter(|_| values.next().is_none());
    let id = id.ok_or_else(|| {
        Code::Unauthenticated.because(format!("{ACTING_USER} must be one user's id, a UUID."))
    })?;
    Ok(Caller { id, showed_second_factor: false, via_operator: true })
}

/// The answer is the same whether or not a token is set.
async fn admit(State(app): State<App>, request: Request, next: Next) -> ApiResult<Response> {
    if !bearer_token(request.headers()).is_ok_and(|token| is_operator(&app, token)) {
        return Err(Code::Unauthenticated
            .because("This route takes OPERATOR_TOKEN as its bearer token.")
            .into());
    }
    Ok(next.run(request).await)
}
