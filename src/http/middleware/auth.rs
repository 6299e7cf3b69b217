//! Who gets to the admin routes and the operator's: a user, or a back end that holds a token.

use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::middleware::Next;
use axum::response::Response;

use crate::caller::Caller;
use crate::error::{Code, Result};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::guard::{bearer_token, is_secret};

pub const ACTING_USER: &str = "X-Acting-User";

/// Verifies the token of an admin route. Bad input is refused before any SQL runs, so there the
/// database is asked afterwards, and a client gets 401 whatever they sent.
pub async fn authenticate(State(app): State<App>, mut request: Request, next: Next) -> ApiResult<Response> {
    let token = bearer_token(request.headers())?.to_owned();
    let caller = if is_operator(&app, &token) {
        acting_user(request.headers())?
    } else {
        app.invites.supabase.user_tokens.verify(&token).await?
    };
    request.extensions_mut().insert(caller);

    let response = next.run(request).await;
    if let Some(Code::InvalidRequest | Code::InvalidEmail | Code::PayloadTooLarge) =
        response.extensions().get()
    {
        app.database().member(caller).await?;
    }
    Ok(response)
}

fn is_operator(app: &App, token: &str) -> bool {
    app.config.operator_token.as_ref().is_some_and(|secret| is_secret(token, secret))
}

/// The user for whom the operator calls an admin route.
fn acting_user(headers: &HeaderMap) -> Result<Caller> {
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
pub async fn admit_operator(State(app): State<App>, request: Request, next: Next) -> ApiResult<Response> {
    if !bearer_token(request.headers()).is_ok_and(|token| is_operator(&app, token)) {
        return Err(Code::Unauthenticated
            .because("This route takes OPERATOR_TOKEN as its bearer token.")
            .into());
    }
    Ok(next.run(request).await)
}

/// A scheduler's token opens the flush and nothing else, since others may be able to read it.
pub async fn admit_scheduler(State(app): State<App>, request: Request, next: Next) -> ApiResult<Response> {
    let is_scheduler = |token| app.config.flush_token.as_ref().is_some_and(|secret| is_secret(token, secret));
    if !bearer_token(request.headers()).is_ok_and(|token| is_scheduler(token) || is_operator(&app, token)) {
        return Err(Code::Unauthenticated
            .because("This route takes FLUSH_TOKEN or OPERATOR_TOKEN as its bearer token.")
            .into());
    }
    Ok(next.run(request).await)
}
